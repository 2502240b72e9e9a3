package dev.nadir.raster.picture;

import dev.nadir.raster.block.BandLayout;
import dev.nadir.raster.block.BlockLayout;
import dev.nadir.raster.block.BlockSource;
import java.util.Optional;

/** A JPEG's pixels, with its bytes, which are searched for damage if that is asked about. */
record CheckedJpeg(BlockSource pixels, byte[] jpeg) implements BlockSource {
  @Override
  public BlockLayout layout() {
    return pixels.layout();
  }

  @Override
  public BandLayout bands() {
    return pixels.bands();
  }

  @Override
  public boolean isAbsent(int block) {
    return pixels.isAbsent(block);
  }

  @Override
  public boolean isLossy() {
    return true;
  }

  @Override
  public Optional<BlockSource> reducedBy(int factor) {
    return pixels.reducedBy(factor);
  }

  @Override
  public Decoder newDecoder() {
    return pixels.newDecoder();
  }

  @Override
  public void close() {
    pixels.close();
  }

  @Override
  public boolean hasHiddenDamage() {
    return JpegScan.isDamaged(jpeg);
  }
}
