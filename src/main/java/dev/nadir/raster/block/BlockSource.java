package dev.nadir.raster.block;

import java.util.List;
import java.util.Optional;

/**
 * A stored image that is decoded one block at a time. A block is a rectangle of pixels, usually a
 * TIFF's tile or strip. Whoever made the source closes it, after its decoders.
 */
public interface BlockSource extends AutoCloseable {
  /** The size that blocks are cut to, where a format leaves the choice to Nadir. */
  int PREFERRED_BLOCK_BYTES = 1 << 20;

  /** The image's size, and how it is cut into blocks. */
  BlockLayout layout();

  /** What the image's bands mean. */
  BandLayout bands();

  /** Whether the file leaves a block out. It then decodes to no-data, or to zeros. */
  boolean isAbsent(int block);

  /**
   * The same image with its sides divided by 2, 4 or 8, if its format can decode that with less
   * work. The caller closes the result, before this source.
   */
  default Optional<BlockSource> reducedBy(int factor) {
    return Optional.empty();
  }

  /** Whether its compression changes samples, as JPEG's does. */
  default boolean isLossy() {
    return false;
  }

  /** Whether its data is damaged in a way that its decoder passes over in silence. */
  default boolean hasHiddenDamage() {
    return false;
  }

  /** A decoder with buffers of its own, for one thread at a time. */
  Decoder newDecoder();

  @Override
  void close();

  /** Decodes blocks into buffers that it reuses. */
  interface Decoder extends AutoCloseable {
    /** Decodes a block. Returns each band's samples, which are valid until the next call. */
    List<SamplePlane> decode(int block);

    @Override
    default void close() {}
  }
}
