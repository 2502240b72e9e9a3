package dev.nadir.raster;

import dev.nadir.BadInputException;
import dev.nadir.files.InputFile;
import dev.nadir.files.SiblingFiles;
import dev.nadir.geo.Georeference;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.raster.block.BlockSource;
import dev.nadir.raster.block.UnsupportedFormatException;
import dev.nadir.raster.gdal.GdalAdvice;
import dev.nadir.raster.gdal.GeoSidecars;
import dev.nadir.raster.picture.JpegFile;
import dev.nadir.raster.picture.PngFile;
import dev.nadir.raster.tiff.TiffFile;
import dev.nadir.raster.tiff.TiffImage;
import dev.nadir.raster.tiff.TiffTags;
import dev.nadir.raster.tiles.TileDatabase;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Recognises an image's format from its first four bytes (its magic number), and opens it with its
 * no-data mask, overviews and georeference.
 */
final class RasterFiles {
  /** The first four bytes of a JPEG 2000 file, of a bare JPEG 2000 stream, and of GDAL's VRT. */
  private static final Set<Integer> GDAL_MAGIC = Set.of(0x0000000c, 0xff4fff51, 0x3c565254);

  private RasterFiles() {}

  /** Opens an image, through GDAL's programs if Nadir's own readers cannot. */
  static Raster open(Path file, ReadOptions options) {
    try {
      return openNatively(file, options);
    } catch (UnsupportedFormatException unsupported) {
      try {
        return openTiff(
            GdalConverter.convert(file, String.valueOf(unsupported.getMessage())), options);
      } catch (UnsupportedFormatException e) {
        throw new BadInputException(
            file, "has " + e.getMessage() + ", which Nadir cannot take as an image", e);
      }
    }
  }

  static int magic(Path file) {
    return firstBytes(file, Integer.BYTES).getInt(0);
  }

  /** Whether a file's first bytes show that its samples have at most 8 bits. */
  static boolean isPlainlyBytes(Path file) {
    ByteBuffer start = firstBytes(file, PngFile.BIT_DEPTH_OFFSET + 1);
    int magic = start.getInt(0);
    return magic == PngFile.MAGIC
        ? start.get(PngFile.BIT_DEPTH_OFFSET) <= Byte.SIZE
        : isPngOrJpeg(magic);
  }

  private static ByteBuffer firstBytes(Path file, int count) {
    ByteBuffer start = ByteBuffer.allocate(count);
    try (FileChannel channel = InputFile.open(file)) {
      channel.read(start);
    } catch (IOException e) {
      throw InputFile.unreadable(file, e);
    }
    return start;
  }

  static boolean isPngOrJpeg(int magic) {
    return magic == PngFile.MAGIC || magic >>> 8 == JpegFile.MAGIC;
  }

  /** Throws {@link UnsupportedFormatException} for a file that needs GDAL. */
  static Raster openNatively(Path file, ReadOptions options) {
    int magic = magic(file);
    if (TiffFile.hasMagic(magic)) {
      return openTiff(TiffFile.open(file, file), options);
    }
    if (isPngOrJpeg(magic)) {
      Georeference georeference = GeoSidecars.readGeoreference(file, Georeference.NONE);
      // A georeference or a no-data mask refers to the pixels as they are stored, so a JPEG
      // that has either is not turned upright.
      boolean turnUpright =
          !georeference.isGeoreferenced() && SiblingFiles.findWithSuffix(file, ".msk").isEmpty();
      BlockSource image =
          magic == PngFile.MAGIC ? PngFile.decode(file) : JpegFile.decode(file, turnUpright);
      return closingOnFailure(
          image,
          () ->
              withNoDataMask(
                  sidecarNoDataMask(file, image),
                  noDataMask ->
                      new BlockRaster(
                          file, image, options, noDataMask, georeference, Overviews.NONE)));
    }
    if (magic == TileDatabase.MAGIC) {
      TileDatabase tiles = TileDatabase.open(file);
      return closingOnFailure(
          tiles,
          () ->
              new BlockRaster(
                  file,
                  tiles,
                  options,
                  /* noDataMask= */ null,
                  tiles.georeference(),
                  Overviews.NONE));
    }
    if (GDAL_MAGIC.contains(magic)
        || GdalConverter.EXTENSIONS.contains(InputFile.extension(file))) {
      throw new UnsupportedFormatException("a format other than GeoTIFF, PNG and JPEG");
    }
    throw new BadInputException(
        file,
        "is not an image that Nadir reads (GeoTIFF, PNG or JPEG; or tiles in a GeoPackage or"
            + " MBTiles). If it is a raster, "
            + GdalAdvice.convert(file));
  }

  private static Raster openTiff(TiffFile tiff, ReadOptions options) {
    Path file = tiff.path();
    return closingOnFailure(
        tiff,
        () -> {
          TiffImage image = new TiffImage(tiff, tiff.main());
          Georeference georeference =
              GeoSidecars.readGeoreference(file, TiffTags.georeference(tiff.main()));
          return withNoDataMask(
              tiff.noDataMaskOf(tiff.main())
                  .map(directory -> new NoDataMask(file, new TiffImage(tiff, directory)))
                  .or(() -> sidecarNoDataMask(file, image)),
              noDataMask ->
                  new BlockRaster(
                      file, image, options, noDataMask, georeference, new Overviews(tiff)));
        });
  }

  private static Raster withNoDataMask(
      Optional<NoDataMask> noDataMask, Function<@Nullable NoDataMask, Raster> open) {
    return noDataMask.isEmpty()
        ? open.apply(null)
        : closingOnFailure(noDataMask.get(), () -> open.apply(noDataMask.get()));
  }

  /** The no-data mask in GDAL's {@code .msk} file beside the image, if there is one. */
  private static Optional<NoDataMask> sidecarNoDataMask(Path file, BlockSource image) {
    Path sidecar = SiblingFiles.findWithSuffix(file, ".msk").orElse(null);
    if (sidecar == null) {
      return Optional.empty();
    }
    TiffFile tiff = TiffFile.open(sidecar, sidecar);
    try {
      return Optional.of(closingOnFailure(tiff, () -> openNoDataMask(tiff, image)));
    } catch (UnsupportedFormatException e) {
      throw new BadInputException(
          sidecar,
          "uses " + e.getMessage() + ", which Nadir does not read; " + GdalAdvice.convert(file),
          e);
    }
  }

  private static NoDataMask openNoDataMask(TiffFile tiff, BlockSource image) {
    NoDataMask noDataMask = new NoDataMask(tiff.path(), new TiffImage(tiff, tiff.main()));
    if (!noDataMask.hasSizeOf(image)) {
      throw new BadInputException(
          tiff.path(), "is not the size of its image; remove it or make it again");
    }
    return noDataMask;
  }

  /** Runs {@code work}, which takes over {@code resource}, and closes the resource if it fails. */
  private static <T> T closingOnFailure(AutoCloseable resource, Supplier<T> work) {
    try {
      return work.get();
    } catch (RuntimeException failure) {
      try {
        resource.close();
      } catch (Exception e) {
        failure.addSuppressed(e);
      }
      throw failure;
    }
  }
}
