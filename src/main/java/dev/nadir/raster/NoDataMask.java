package dev.nadir.raster;

import dev.nadir.pixels.NoDataChoice;
import dev.nadir.pixels.SampleFormat;
import dev.nadir.pixels.Validity;
import dev.nadir.pixels.Window;
import dev.nadir.raster.block.BlockCache.Block;
import dev.nadir.raster.block.BlockSource;
import dev.nadir.raster.block.NoDataFinder;
import dev.nadir.raster.block.SamplePlane;
import java.nio.file.Path;
import java.util.List;

/**
 * An image's no-data mask: a second image of the same size, which is 0 where the first has no data.
 * It is stored inside a TIFF, or in GDAL's {@code .msk} file. Closing the no-data mask closes its
 * source. Thread-safe.
 */
final class NoDataMask implements AutoCloseable {
  private final BlockSource source;
  private final NoDataFinder noDataFinder;
  private final BlockReader blocks;

  NoDataMask(Path path, BlockSource source) {

    this.source = source;
    this.noDataFinder =
        new NoDataFinder(source, source.bands().colorBands(), new NoDataChoice(List.of(0.0)));
    BlockRaster.requireBlocksFit(path, source.layout(), SampleFormat.RGB_BYTES);
    this.blocks =
        new BlockReader(path, source, noDataFinder, /* sampleBytes= */ 0, this::fillBlock);
    blocks.sizeCacheForWindowHeight(1);
  }

  private void fillBlock(List<SamplePlane> planes, Window window, Block block) {
    if (noDataFinder.canHaveNoData()) {
      blocks.findNoData(planes, window, block);
    }
  }

  /** Whether the no-data mask has the width and the height of {@code image}. */
  boolean hasSizeOf(BlockSource image) {
    return source.layout().width() == image.layout().width()
        && source.layout().height() == image.layout().height();
  }

  void sizeCacheForWindowHeight(int rows) {
    blocks.sizeCacheForWindowHeight(rows);
  }

  /** How much of a window of the image holds data. */
  Validity validity(Window window) {
    return blocks.validity(window);
  }

  /** Fills {@code noData} as {@link Raster#readNoData} describes. */
  void readNoData(Window window, byte[] noData) {
    blocks.readNoData(window, noData);
  }

  @Override
  public void close() {
    blocks.close();
    source.close();
  }
}
