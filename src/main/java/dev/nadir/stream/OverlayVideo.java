package dev.nadir.stream;

import static java.util.Objects.requireNonNull;

import dev.nadir.NadirException;
import dev.nadir.files.InputFile;
import dev.nadir.files.OutputFile;
import dev.nadir.message.Note;
import dev.nadir.pixels.PixelBuffer;
import dev.nadir.render.Overlay;
import dev.nadir.stream.video.Destination;
import dev.nadir.stream.video.Encoder;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * Writes every segmented frame, with its classes' colours over it, to a video file. One thread uses
 * it, and its creator closes it.
 */
final class OverlayVideo implements FrameSink {
  private final Path file;
  private final int bitrateKbit;
  private final DiskReserve reserve;
  private @Nullable Overlay overlay;
  private @Nullable Encoder encoder;
  private boolean failed;

  /**
   * Without {@code overwrite}, a name that is taken gets a number, as in {@code overlay-2.mp4}, so
   * that a restarted run keeps the earlier video.
   */
  OverlayVideo(Path requested, boolean overwrite, int bitrateKbit, DiskReserve reserve) {
    this.bitrateKbit = bitrateKbit;
    Path chosen = requested;
    for (int number = 2; !overwrite && Files.isRegularFile(chosen); number++) {
      chosen =
          requested.resolveSibling(
              InputFile.stem(requested) + "-" + number + "." + InputFile.extension(requested));
    }
    // This only checks that the file can be written. The encoder opens it at the first frame.
    OutputFile.reserve(chosen, overwrite).close();
    this.file = chosen;
    this.reserve = reserve;
  }

  /** The file that is written, with its number if it got one. */
  Path file() {
    return file;
  }

  @Override
  public void accept(SegmentedFrame frame) {
    if (failed || !reserve.hasRoom(requireNonNull(file.toAbsolutePath().getParent()), "video")) {
      return;
    }
    if (overlay == null) {
      overlay = new Overlay(frame.image(), frame.legend());
    }
    try {
      PixelBuffer picture = overlay.paint(frame.image(), frame.mask(), frame.counts());
      if (encoder == null) {
        encoder =
            new Encoder(
                Destination.file(file).withBitrateKbit(bitrateKbit),
                picture.width(),
                picture.height(),
                frame.toKlv().isPresent());
      }
      encoder.write(picture, frame.showAtS(), frame.toKlv());
    } catch (NadirException e) {
      failed = true;
      reserve.warnings().accept(Note.of(Note.Kind.OUTPUT, e, "; the video ends here"));
    }
  }

  @Override
  public void close() {
    if (encoder != null) {
      encoder.close();
    }
  }
}
