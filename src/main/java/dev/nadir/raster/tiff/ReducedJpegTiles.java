package dev.nadir.raster.tiff;

import dev.nadir.pixels.Window;
import dev.nadir.raster.block.BandLayout;
import dev.nadir.raster.block.BlockLayout;
import dev.nadir.raster.block.BlockSource;
import dev.nadir.raster.block.SamplePlane;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;

/**
 * A TIFF of JPEG chunks in three bands, decoded at a half, a quarter or an eighth of its size. Its
 * sides are rounded down, as a last pixel that is only partly on the image would be mixed with the
 * black that pads a tile. Closing it leaves the image open.
 */
record ReducedJpegTiles(TiffImage image, int factor, BlockLayout layout) implements BlockSource {
  private static final int BANDS = 3;

  ReducedJpegTiles(TiffImage image, int factor) {
    this(
        image,
        factor,
        new BlockLayout(
            image.layout().width() / factor,
            image.layout().height() / factor,
            (image.layout().blockWidth() - 1) / factor + 1,
            (image.layout().blockHeight() - 1) / factor + 1,
            /* sequential= */ false));
  }

  /** Whether an image has such chunks, and they still fit together when they are reduced. */
  static boolean suits(TiffImage image, int factor) {
    BlockLayout full = image.layout();
    return image.compression == TiffCompression.JPEG
        && image.chunkBands == BANDS
        && (full.blocksAcross() == 1 || full.blockWidth() % factor == 0)
        && (full.blocksDown() == 1 || full.blockHeight() % factor == 0);
  }

  @Override
  public BandLayout bands() {
    return image.bands();
  }

  @Override
  public boolean isAbsent(int block) {
    return image.isAbsent(chunkOf(block));
  }

  private int chunkOf(int block) {
    Window window = layout.window(block);
    return image.chunkAt(0, window.x() * factor, window.y() * factor);
  }

  @Override
  public Decoder newDecoder() {
    PictureChunkReader reader = new PictureChunkReader(image, factor);
    byte[] rgb = new byte[BANDS * layout.blockWidth() * layout.blockHeight()];
    List<SamplePlane> planes =
        List.of(
            new SamplePlane(rgb, 0, BANDS),
            new SamplePlane(rgb, 1, BANDS),
            new SamplePlane(rgb, 2, BANDS));
    return block -> {
      Window full = image.layout().window(chunkOf(block));
      try {
        if (isAbsent(block)) {
          Arrays.fill(rgb, (byte) 0);
        } else {
          reader.read(chunkOf(block), 0, full.height(), rgb, 0);
        }
      } catch (IOException e) {
        throw image.undecodable(full.y(), e);
      }
      return planes;
    };
  }

  @Override
  public void close() {}
}
