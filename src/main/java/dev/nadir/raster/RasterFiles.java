package dev.nadir.raster;

import dev.nadir.BadInputException;
import dev.nadir.files.InputFile;
import dev.nadir.files.Sibling;
import dev.nadir.geo.Georeference;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Tells a file's format from its first bytes, and opens it. */
final class RasterFiles {
  private RasterFiles() {}

  static Raster open(Path file, Reading reading) {
    ByteBuffer start = ByteBuffer.allocate(4);
    try (FileChannel channel = InputFile.open(file)) {
      channel.read(start);
    } catch (IOException e) {
      throw InputFile.unreadable(file, e);
    }
    int magic = start.getInt(0);
    if (TiffFile.hasMagic(magic)) {
      try {
        return openTiff(file, reading);
      } catch (UnsupportedFormat e) {
        throw new BadInputException(
            file,
            "uses " + e.getMessage() + ", which Nadir does not read; " + Gdal.advice(file),
            e);
      }
    }
    if (magic == PngFile.MAGIC || magic >>> 8 == JpegFile.MAGIC) {
      BlockSource image = magic == PngFile.MAGIC ? PngFile.decode(file) : JpegFile.decode(file);
      return closingOnFailure(
          image,
          () -> new BlockRaster(file, image, reading, sidecarMask(file, image), Georeference.NONE));
    }
    throw new BadInputException(file, "is not an image that Nadir reads (GeoTIFF, PNG or JPEG)");
  }

  private static Raster openTiff(Path file, Reading reading) {
    TiffFile tiff = TiffFile.open(file);
    return closingOnFailure(
        tiff,
        () -> {
          TiffImage image = new TiffImage(tiff, tiff.main());
          BlockRaster mask =
              tiff.maskOf(tiff.main())
                  .map(directory -> BlockRaster.mask(file, new TiffImage(tiff, directory)))
                  .orElseGet(() -> sidecarMask(file, image));
          return new BlockRaster(file, image, reading, mask, TiffTags.georeference(tiff.main()));
        });
  }

  /** GDAL's {@code .msk} file. */
  private static @Nullable BlockRaster sidecarMask(Path file, BlockSource image) {
    Optional<Path> sidecar = Sibling.appended(file, ".msk");
    if (sidecar.isEmpty()) {
      return null;
    }
    TiffFile tiff = TiffFile.open(sidecar.get());
    return closingOnFailure(
        tiff,
        () -> {
          BlockRaster mask = BlockRaster.mask(sidecar.get(), new TiffImage(tiff, tiff.main()));
          if (mask.width() != image.layout().width() || mask.height() != image.layout().height()) {
            throw new BadInputException(
                sidecar.get(), "is not the size of its image; remove it or make it again");
          }
          return mask;
        });
  }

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
