package dev.nadir.server.jobs;

import dev.nadir.files.InputFile;
import dev.nadir.geo.GroundGrid;
import dev.nadir.pixels.Window;
import dev.nadir.raster.Raster;
import dev.nadir.render.ConfidencePyramid;
import dev.nadir.render.MaskPyramid;
import dev.nadir.render.WebTiles;
import dev.nadir.report.MaskPictures;
import dev.nadir.report.MaskReport;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A finished job's open mask and image, from which web tiles (the squares of the page's zoomable
 * map) are cut. Thread-safe, but {@link JobViewer} must not close it while it is in use.
 */
final class JobView implements AutoCloseable {
  private static final int MAX_CACHED_TILES = 512;

  /**
   * How many rows are cached of a file that is stored in strips: enough for a screenful of web
   * tiles.
   */
  private static final int CACHED_ROWS = 1024;

  /** {@code isEarlier} chooses the first of two images that were compared. */
  private record PictureTile(TileAddress address, boolean isEarlier) {}

  private final Job job;
  private final JobImages images;
  private final @Nullable ConfidencePyramid confidence;
  private final MaskPyramid mask;
  private final Optional<GroundGrid> groundGrid;

  /** The image's web tiles as JPEG. The one that was used longest ago is dropped first. */
  private final Map<PictureTile, byte[]> cachedTiles =
      Collections.synchronizedMap(
          new LinkedHashMap<>(16, 0.75f, /* accessOrder= */ true) {
            @Override
            protected boolean removeEldestEntry(Map.Entry<PictureTile, byte[]> eldest) {
              return size() > MAX_CACHED_TILES;
            }
          });

  /** Null until the user zooms in past the web tiles that the job stored. */
  private JobImages.@Nullable Opened opened;

  /** Those images, on the mask's grid. */
  private List<Raster> pictures = List.of();

  JobView(Job job, JobImages images) {
    this.job = job;
    this.images = images;
    mask = new MaskPyramid(job.maskFile());
    groundGrid = mask.raster().groundGrid();
    confidence =
        Files.exists(job.confidenceFile()) ? new ConfidencePyramid(job.confidenceFile()) : null;
  }

  /** What the page needs to know beside the job's result. */
  synchronized ViewFacts facts(@Nullable String imageProblem) {
    Raster grid = mask.raster();
    double aspect =
        groundGrid
            .map(ground -> ground.pixelSizeAt(grid.width() / 2.0, grid.height() / 2.0))
            .map(pixel -> pixel.heightM() / pixel.widthM())
            .orElse(1.0);
    return new ViewFacts(
        aspect,
        groundGrid.filter(GroundGrid::hasLonLat).isPresent(),
        groundGrid.flatMap(GroundGrid::inaccuracy).orElse(null),
        confidence != null,
        imageProblem);
  }

  byte[] imageTile(TileAddress tile, boolean isEarlier) {
    requireExists(tile);
    if (isEarlier && !job.isComparison()) {
      throw HttpProblem.notFound("this job has no earlier image");
    }
    if (tile.level() >= WebTiles.FIRST_STORED_LEVEL) {
      Path folder = isEarlier ? job.earlierTilesFolder() : job.tilesFolder();
      return InputFile.bytes(
          WebTiles.tileFile(folder, tile.level(), tile.column(), tile.row()), Integer.MAX_VALUE);
    }
    PictureTile key = new PictureTile(tile, isEarlier);
    byte[] jpeg = cachedTiles.get(key);
    if (jpeg == null) {
      List<Raster> open = openPictures();
      jpeg =
          WebTiles.cutTile(
              open.get(isEarlier ? 0 : open.size() - 1), tile.level(), tile.column(), tile.row());
      cachedTiles.put(key, jpeg);
    }
    return jpeg;
  }

  /** A file can be overwritten while it is open, so it is checked each time. */
  private synchronized List<Raster> openPictures() {
    images.requireUnchanged(job);
    if (opened == null) {
      opened = images.open(job);
    }
    if (pictures.isEmpty()) {
      List<Raster> onGrid =
          job.isComparison()
              ? MaskPictures.onGridOf(
                  mask.raster(), MaskReport.recordOf(job.maskFile()), opened.images())
              : opened.images();
      if (!onGrid.get(0).bounds().equals(mask.raster().bounds())) {
        throw HttpProblem.gone(job.name(), " has changed since it was mapped");
      }
      onGrid.forEach(picture -> picture.sizeCacheForWindowHeight(CACHED_ROWS));
      pictures = onGrid;
    }
    return pictures;
  }

  byte[] maskTile(TileAddress tile) {
    requireExists(tile);
    return mask.read(tile.level(), tile.windowInLevel());
  }

  byte[] confidenceTile(TileAddress tile) {
    requireExists(tile);
    if (confidence == null) {
      throw HttpProblem.notFound("this job kept no confidence");
    }
    return confidence.read(tile.level(), tile.windowInLevel());
  }

  private void requireExists(TileAddress tile) {
    int width = mask.raster().width();
    int height = mask.raster().height();
    if (tile.level() < 0
        || tile.level() > WebTiles.topLevel(width, height)
        || tile.column() < 0
        || tile.row() < 0
        || tile.column() >= WebTiles.tileCount(width, tile.level())
        || tile.row() >= WebTiles.tileCount(height, tile.level())) {
      throw HttpProblem.notFound("there is no such tile");
    }
  }

  PixelInfo pixelInfo(int x, int y) {
    if (x < 0 || y < 0 || x >= mask.raster().width() || y >= mask.raster().height()) {
      throw HttpProblem.notFound("that pixel is outside the image");
    }
    int classId = Byte.toUnsignedInt(mask.read(0, new Window(x, y, 1, 1))[0]);
    // A coordinate transform serves one thread at a time.
    synchronized (this) {
      return groundGrid
          .filter(GroundGrid::hasLonLat)
          .map(grid -> grid.lonLat(x + 0.5, y + 0.5))
          .map(lonLat -> new PixelInfo(classId, lonLat[0], lonLat[1]))
          .orElse(new PixelInfo(classId, /* longitude= */ null, /* latitude= */ null));
    }
  }

  @Override
  public synchronized void close() {
    mask.close();
    Optional.ofNullable(confidence).ifPresent(ConfidencePyramid::close);
    Optional.ofNullable(opened).ifPresent(JobImages.Opened::close);
  }
}
