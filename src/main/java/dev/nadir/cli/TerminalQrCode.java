package dev.nadir.cli;

import io.nayuki.qrcodegen.QrCode;
import java.util.ArrayList;
import java.util.List;

/** Draws a QR code in text, two of its rows to a line. */
final class TerminalQrCode {
  /** The blank border that a scanner needs, in the code's squares. */
  private static final int BORDER = 4;

  /** By which of a character's halves are light: none, the upper, the lower, or both. */
  private static final String HALVES = " ▀▄█";

  private static final String WHITE_ON_BLACK = "\033[97;40m";
  private static final String PLAIN = "\033[0m";

  private TerminalQrCode() {}

  /** Its light squares are drawn. With {@code setsColors} that holds on a light terminal too. */
  static List<String> lines(String text, boolean setsColors) {
    QrCode code = QrCode.encodeText(text, QrCode.Ecc.LOW);
    List<String> lines = new ArrayList<>();
    for (int y = -BORDER; y < code.size + BORDER; y += 2) {
      StringBuilder line = new StringBuilder();
      for (int x = -BORDER; x < code.size + BORDER; x++) {
        line.append(
            HALVES.charAt((code.getModule(x, y) ? 0 : 1) + (code.getModule(x, y + 1) ? 0 : 2)));
      }
      lines.add(setsColors ? WHITE_ON_BLACK + line + PLAIN : line.toString());
    }
    return lines;
  }
}
