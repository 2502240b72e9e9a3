package dev.nadir.raster;

import dev.nadir.pixels.ReadOptions;
import dev.nadir.pixels.SampleType;
import dev.nadir.pixels.Window;
import dev.nadir.raster.block.BandChoice;
import dev.nadir.raster.block.BlockLayout;
import dev.nadir.raster.block.BlockSource;
import dev.nadir.raster.block.NoDataFinder;
import dev.nadir.raster.block.SamplePlane;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.IntToDoubleFunction;
import org.jspecify.annotations.Nullable;

/**
 * The samples of a file as they are stored, with the bands that are read and what marks no-data. It
 * does not own its source or its mask.
 *
 * @param chosenBands counted from 0
 * @param noDataMask takes precedence over {@code noDataFinder}
 */
record StoredImage(
    BlockSource source,
    List<Integer> chosenBands,
    NoDataFinder noDataFinder,
    @Nullable NoDataMask noDataMask) {
  private static final int PATCHES_PER_SIDE = 8;
  private static final int PATCH_PX = 96;

  /** Is shown one pixel that holds data. */
  interface PixelVisitor {
    /** {@code sampleOfBand} is valid until this returns. */
    void visit(IntToDoubleFunction sampleOfBand);
  }

  static StoredImage of(
      Path file, BlockSource source, ReadOptions options, @Nullable NoDataMask declaredMask) {
    List<Integer> chosen = BandChoice.choose(file, source.bands(), options);
    return new StoredImage(
        source,
        chosen,
        new NoDataFinder(source, chosen, options.noData()),
        options.noData() == null ? declaredMask : null);
  }

  /**
   * Visits patches that lie at fixed places in the picture, so that the result does not depend on
   * whether the file has TIFF tiles or strips.
   */
  void visitPatches(PixelVisitor visitor) {
    visitPatches(PATCHES_PER_SIDE, visitor);
  }

  /** The same, with this many patches along each side. */
  void visitPatches(int patchesPerSide, PixelVisitor visitor) {
    BlockLayout layout = source.layout();
    visit(
        patchPositions(layout.width(), patchesPerSide),
        patchPositions(layout.height(), patchesPerSide),
        () -> true,
        visitor);
  }

  /** Whether the patches leave out any pixel. */
  boolean isLargerThanPatches() {
    return Math.max(source.layout().width(), source.layout().height())
        > PATCHES_PER_SIDE * PATCH_PX;
  }

  /** The columns, or the rows, that the patches cover along a side of this length. */
  private static BitSet patchPositions(int length, int patches) {
    BitSet inPatch = new BitSet();
    for (int patch = 0; patch < patches; patch++) {
      int centre = (int) ((patch + 0.5) * length / patches);
      inPatch.set(Math.max(0, centre - PATCH_PX / 2), Math.min(length, centre + PATCH_PX / 2 + 1));
    }
    return inPatch;
  }

  /** Visits the pixels of a window, block by block, for as long as {@code wantsMore}. */
  void visit(Window window, BooleanSupplier wantsMore, PixelVisitor visitor) {
    BitSet columns = new BitSet();
    BitSet rows = new BitSet();
    columns.set(window.x(), window.right());
    rows.set(window.y(), window.bottom());
    visit(columns, rows, wantsMore, visitor);
  }

  private void visit(BitSet columns, BitSet rows, BooleanSupplier wantsMore, PixelVisitor visitor) {
    BlockLayout layout = source.layout();
    byte[] noData = new byte[layout.blockWidth() * layout.blockHeight()];
    try (BlockSource.Decoder decoder = source.newDecoder()) {
      int end = ((rows.length() - 1) / layout.blockHeight() + 1) * layout.blocksAcross();
      for (int block = rows.nextSetBit(0) / layout.blockHeight() * layout.blocksAcross();
          block < end && wantsMore.getAsBoolean();
          block++) {
        Window window = layout.window(block);
        if (hasAny(columns, window.x(), window.right())
            && hasAny(rows, window.y(), window.bottom())
            && !source.isAbsent(block)) {
          visitBlock(decoder.decode(block), window, columns, rows, noData, visitor);
        }
      }
    }
  }

  private static boolean hasAny(BitSet positions, int start, int end) {
    return positions.nextSetBit(start) >= 0 && positions.nextSetBit(start) < end;
  }

  private void visitBlock(
      List<SamplePlane> planes,
      Window window,
      BitSet columns,
      BitSet rows,
      byte[] noData,
      PixelVisitor visitor) {
    int rowLength = source.layout().blockWidth();
    if (noDataMask == null) {
      noDataFinder.find(planes, rowLength * window.height(), noData);
    } else {
      noDataMask.readNoData(window, noData);
    }
    SampleType type = source.bands().type();
    for (int y = 0; y < window.height(); y++) {
      for (int x = 0; rows.get(window.y() + y) && x < window.width(); x++) {
        if (columns.get(window.x() + x)
            && noData[y * (noDataMask == null ? rowLength : window.width()) + x] == 0) {
          int pixel = y * rowLength + x;
          visitor.visit(
              band ->
                  type.get(
                      planes.get(band).data(),
                      planes.get(band).first() + pixel * planes.get(band).step()));
        }
      }
    }
  }
}
