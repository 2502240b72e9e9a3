package dev.nadir.raster;

import dev.nadir.BadInputException;
import dev.nadir.geo.Georeference;
import dev.nadir.message.Note;
import dev.nadir.pixels.NoDataChoice;
import dev.nadir.pixels.PixelBuffer;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.pixels.SampleFormat;
import dev.nadir.pixels.SampleRange;
import dev.nadir.pixels.Validity;
import dev.nadir.pixels.Window;
import dev.nadir.raster.block.BandLayout;
import dev.nadir.raster.block.BlockCache.Block;
import dev.nadir.raster.block.BlockLayout;
import dev.nadir.raster.block.BlockSource;
import dev.nadir.raster.block.NoDataFinder;
import dev.nadir.raster.block.PixelConverter;
import dev.nadir.raster.block.RasterLimits;
import dev.nadir.raster.block.SamplePlane;
import dev.nadir.raster.gdal.GdalAdvice;
import java.nio.file.Path;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A raster over an image file. It converts the file's samples to pixels one block (such as a TIFF
 * tile or a strip) at a time, through a {@link BlockReader}. Closing the raster closes its source.
 * Thread-safe.
 */
final class BlockRaster extends Raster {
  /**
   * The most memory that one block may take once it is converted. The limit is four times the limit
   * on a stored block, because a sample of one byte may become a float of four.
   */
  private static final long MAX_CONVERTED_BLOCK_BYTES =
      (long) Float.BYTES * RasterLimits.MAX_BLOCK_BYTES;

  /** JPEG can be decoded at down to this fraction of its size. */
  private static final int MAX_REDUCTION = 8;

  private final BlockSource source;
  private final BlockLayout layout;

  private final StoredImage stored;
  private final PixelConverter converter;
  private final NoDataFinder noDataFinder;
  private final SampleRange range;
  private final ReadOptions options;
  private final @Nullable NoDataMask noDataMask;

  /** Closes the file and what was opened with it. */
  private final Runnable closeFiles;

  private final Georeference georeference;
  private final Overviews overviews;
  private final BlockReader blocks;

  /** The reduced copies that were opened, by their factor. Its own lock guards it. */
  private final Map<Integer, Optional<BlockRaster>> reductions = new HashMap<>();

  /** The file as RGB bytes, once that was asked for. The lock of {@link #reductions} guards it. */
  private @Nullable Raster picture;

  /** The result of {@link #withoutBlackCollar}. The lock of {@link #reductions} guards it. */
  private @Nullable Raster withoutCollar;

  /**
   * A {@code noDataMask} takes precedence over the source's no-data values and alpha. The no-data
   * mask and the overviews are closed with this raster.
   */
  BlockRaster(
      Path path,
      BlockSource source,
      ReadOptions options,
      @Nullable NoDataMask noDataMask,
      Georeference georeference,
      Overviews overviews) {
    this(
        path,
        StoredImage.of(path, source, options, noDataMask),
        options,
        georeference,
        overviews,
        () -> {
          overviews.close();
          source.close();
          Optional.ofNullable(noDataMask).ifPresent(NoDataMask::close);
        });
  }

  private BlockRaster(
      Path path,
      StoredImage stored,
      ReadOptions options,
      Georeference georeference,
      Overviews overviews,
      Runnable closeFiles) {
    super(path, stored.source().layout().width(), stored.source().layout().height());
    this.stored = stored;
    this.source = stored.source();
    this.layout = source.layout();
    this.noDataMask = stored.noDataMask();
    this.noDataFinder = stored.noDataFinder();
    this.options = options;
    this.georeference = georeference;
    this.overviews = overviews;
    this.closeFiles = closeFiles;
    this.range = RangeChooser.rangeFor(stored, options);
    this.converter = PixelConverter.create(source.bands(), stored.chosenBands(), options, range);
    requireBlocksFit(path, layout, format());
    this.blocks =
        new BlockReader(path, source, noDataFinder, format().pixelBytes(), this::fillBlock);
    sizeCacheForWindowHeight(1);
  }

  /** Refuses a file whose blocks would take too much memory in {@code format}. */
  static void requireBlocksFit(Path path, BlockLayout layout, SampleFormat format) {
    if ((long) layout.blockWidth() * layout.blockHeight() * format.pixelBytes()
        > MAX_CONVERTED_BLOCK_BYTES) {
      throw new BadInputException(
          path,
          "has strips or tiles too large to read as "
              + format.describe()
              + "; "
              + GdalAdvice.convert(path));
    }
  }

  @Override
  public SampleFormat format() {
    return converter.format();
  }

  @Override
  public Georeference georeference() {
    return georeference;
  }

  @Override
  public List<Integer> palette() {
    return source.bands().palette();
  }

  @Override
  public SampleRange range() {
    return range;
  }

  @Override
  public BandUse bandUse() {
    BandLayout bands = source.bands();
    return new BandUse(
        bands.count(),
        bands.type(),
        stored.chosenBands().stream().map(band -> band + 1).toList(),
        stored.chosenBands().stream().map(bands::nameOf).toList());
  }

  @Override
  Optional<SampleRange> usualSamples() {
    return RangeChooser.usualSamples(stored);
  }

  @Override
  public List<Note> doubts() {
    StoredImage quickCopy;
    synchronized (reductions) {
      quickCopy =
          reductions.values().stream()
              .flatMap(Optional::stream)
              .findFirst()
              .map(reduced -> reduced.stored)
              .orElse(stored);
    }
    return new ImageDoubts(path(), stored, options).find(quickCopy);
  }

  @Override
  public Raster withoutBlackCollar() {
    synchronized (reductions) {
      if (withoutCollar == null) {
        boolean mayHaveCollar =
            georeference.isGeoreferenced()
                && options.noData() == null
                && noDataMask == null
                && !noDataFinder.isDeclared()
                && palette().isEmpty();
        withoutCollar =
            mayHaveCollar && CollarCheck.find(stored).equals(Optional.of(0.0))
                ? withBlackAsNoData()
                : this;
      }
      return withoutCollar;
    }
  }

  private Raster withBlackAsNoData() {
    ReadOptions black = options.withNoData(new NoDataChoice(List.of(0.0)));
    BlockRaster trimmed =
        new BlockRaster(
            path(),
            StoredImage.of(path(), source, black, /* declaredMask= */ null),
            black,
            georeference,
            overviews,
            () -> {});
    return new RasterView(trimmed) {
      @Override
      public List<Note> doubts() {
        return Stream.concat(
                Stream.of(ImageDoubts.collarLeftOut(path())), trimmed.doubts().stream())
            .toList();
      }

      @Override
      public void close() {
        trimmed.close();
      }
    };
  }

  @Override
  public Raster asPicture() {
    if (format().equals(SampleFormat.RGB_BYTES)) {
      return this;
    }
    synchronized (reductions) {
      if (picture == null) {
        List<Integer> chosen = stored.chosenBands();
        List<Integer> shown =
            chosen.size() < 3 ? Collections.nCopies(3, chosen.get(0)) : source.bands().colorBands();
        StoredImage inColor =
            new StoredImage(source, chosen.size() == 3 ? chosen : shown, noDataFinder, noDataMask);
        picture =
            new BlockRaster(
                path(),
                inColor,
                options.inFormat(SampleFormat.RGB_BYTES),
                georeference,
                overviews,
                () -> {});
      }
      return picture;
    }
  }

  @Override
  public Raster smallestOverview(int minWidth, int minHeight) {
    // An overview must give the same bands with the same stretch, whatever its own tags say.
    SampleRange sameRange = options.mode() == ReadOptions.Mode.FLOATS ? options.range() : range;
    ReadOptions sameAsImage =
        new ReadOptions(bandUse().numbers(), sameRange, options.mode())
            .withNoData(options.noData());
    return overviews
        .smallest(minWidth, minHeight, source.bands(), sameAsImage)
        .or(
            () ->
                smallestReduction(Math.min(width() / minWidth, height() / minHeight), sameAsImage))
        .orElse(this);
  }

  private Optional<Raster> smallestReduction(int maxFactor, ReadOptions sameAsImage) {
    // No-data that is marked in the pixels needs them decoded in full anyway.
    if (maxFactor < 2 || (noDataMask == null && noDataFinder.canHaveNoData())) {
      return Optional.empty();
    }
    synchronized (reductions) {
      return reductions
          .computeIfAbsent(
              Integer.highestOneBit(Math.min(maxFactor, MAX_REDUCTION)),
              factor ->
                  source
                      .reducedBy(factor)
                      .map(
                          reduced ->
                              new BlockRaster(
                                  path(),
                                  reduced,
                                  sameAsImage,
                                  /* noDataMask= */ null,
                                  Georeference.NONE,
                                  Overviews.NONE)))
          .map(Raster.class::cast);
    }
  }

  @Override
  public void sizeCacheForWindowHeight(int rows) {
    blocks.sizeCacheForWindowHeight(rows);
    if (noDataMask != null) {
      noDataMask.sizeCacheForWindowHeight(rows);
    }
  }

  @Override
  void sizeCacheForOnePass(int rows) {
    boolean hasSmallTiles =
        layout.blocksAcross() > 1
            && BoxMeans.BLOCK_SIDE % layout.blockWidth() == 0
            && BoxMeans.BLOCK_SIDE % layout.blockHeight() == 0;
    if (!hasSmallTiles || noDataMask != null || noDataFinder.canHaveNoData()) {
      sizeCacheForWindowHeight(rows);
    }
  }

  @Override
  public void read(Window window, PixelBuffer target, int x, int y) {
    requireSameFormat(target);
    int pixelBytes = format().pixelBytes();
    blocks.forEachBlock(
        window,
        (index, inBlock, inWindow) -> {
          Block block = blocks.acquire(index);
          try {
            for (int row = 0; row < inBlock.height(); row++) {
              int to = (y + inWindow.y() + row) * target.width() + x + inWindow.x();
              int from = (inBlock.y() + row) * layout.blockWidth() + inBlock.x();
              target
                  .samples()
                  .put(
                      pixelBytes * to,
                      block.pixels,
                      pixelBytes * from,
                      pixelBytes * inBlock.width());
            }
          } finally {
            blocks.release(block);
          }
        });
  }

  @Override
  public Validity validity(Window window) {
    return noDataMask != null ? noDataMask.validity(window) : blocks.validity(window);
  }

  @Override
  public void readNoData(Window window, byte[] noData) {
    if (noDataMask != null) {
      noDataMask.readNoData(window, noData);
    } else {
      blocks.readNoData(window, noData);
    }
  }

  private void fillBlock(List<SamplePlane> planes, Window window, Block block) {
    int pixelCount = layout.blockWidth() * window.height();
    if (block.pixels.length == 0) {
      block.pixels = new byte[format().pixelBytes() * layout.blockWidth() * layout.blockHeight()];
    }
    converter.convert(planes, pixelCount, block.pixels);
    if (noDataMask == null && noDataFinder.canHaveNoData()) {
      blocks.findNoData(planes, window, block);
      // Under alpha lie ordinary samples, and no extreme value such as -9999.
      if (noDataFinder.marksByValue()) {
        converter.clearNoData(block.noData, pixelCount, block.pixels);
      }
    }
  }

  @Override
  public void close() {
    blocks.close();
    synchronized (reductions) {
      reductions.values().forEach(reduction -> reduction.ifPresent(Raster::close));
      Optional.ofNullable(picture).ifPresent(Raster::close);
      Optional.ofNullable(withoutCollar).filter(other -> other != this).ifPresent(Raster::close);
    }
    closeFiles.run();
  }
}
