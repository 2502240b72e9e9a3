package dev.nadir.raster.picture;

import dev.nadir.pixels.Window;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Optional;

/** Reads the first bytes of a WebP picture. */
public final class WebpHeader {
  private static final int WEBP_HEADER_BYTES = 30;

  private WebpHeader() {}

  /** The size in the header of a lossy, a lossless or an extended WebP. */
  public static Optional<Window> declaredSize(ByteBuffer picture) {
    ByteBuffer webp =
        ByteBuffer.wrap(Arrays.copyOf(picture.array(), WEBP_HEADER_BYTES + 1))
            .order(ByteOrder.LITTLE_ENDIAN);
    return switch (new String(webp.array(), 8, 8, StandardCharsets.US_ASCII)) {
      case "WEBPVP8 " ->
          Optional.of(new Window(0, 0, webp.getShort(26) & 0x3fff, webp.getShort(28) & 0x3fff));
      case "WEBPVP8L" ->
          Optional.of(
              new Window(
                  0, 0, (webp.getInt(21) & 0x3fff) + 1, (webp.getInt(21) >> 14 & 0x3fff) + 1));
      case "WEBPVP8X" ->
          Optional.of(
              new Window(0, 0, (webp.getInt(24) & 0xffffff) + 1, (webp.getInt(27) & 0xffffff) + 1));
      default -> Optional.empty();
    };
  }
}
