package dev.nadir.raster.picture;

import dev.nadir.pixels.SampleType;
import dev.nadir.raster.block.BandLayout;
import dev.nadir.raster.block.BlockLayout;
import dev.nadir.raster.block.BlockSource;
import java.util.Optional;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * A JPEG in colour that is decoded only when its pixels are first read. A drone's photo is far
 * finer than a model needs, so often only a reduced copy is ever decoded, which is several times
 * quicker. Closing it frees the pixels. Thread-safe.
 */
final class LargeJpeg implements BlockSource {
  private static final int BANDS = 3;

  private final BlockLayout layout;
  private final int factor;
  private final IntFunction<DecodedImage> decodeReduced;
  private @Nullable DecodedImage decoded;

  /**
   * @param width and {@code height} are those of the picture when it is decoded
   * @param decodeReduced decodes the file, with its sides divided by a factor
   */
  LargeJpeg(int width, int height, int factor, IntFunction<DecodedImage> decodeReduced) {
    this.layout = DecodedImage.layoutOf(width, height, BANDS);
    this.factor = factor;
    this.decodeReduced = decodeReduced;
  }

  @Override
  public BlockLayout layout() {
    return layout;
  }

  @Override
  public BandLayout bands() {
    return BandLayout.standard(BANDS, SampleType.UINT8, Byte.SIZE);
  }

  @Override
  public boolean isAbsent(int block) {
    return false;
  }

  @Override
  public boolean isLossy() {
    return true;
  }

  @Override
  public Optional<BlockSource> reducedBy(int further) {
    int width = (layout.width() - 1) / further + 1;
    int height = (layout.height() - 1) / further + 1;
    return factor == 1
        ? Optional.of(new LargeJpeg(width, height, further, decodeReduced))
        : Optional.empty();
  }

  @Override
  public synchronized Decoder newDecoder() {
    if (decoded == null) {
      DecodedImage image = decodeReduced.apply(factor);
      if (!image.layout().equals(layout)) {
        image.close();
        throw new IllegalStateException("a JPEG decoded to " + image.layout() + ", not " + layout);
      }
      decoded = image;
    }
    return decoded.newDecoder();
  }

  @Override
  public synchronized void close() {
    if (decoded != null) {
      decoded.close();
    }
  }
}
