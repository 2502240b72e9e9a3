package dev.nadir.server.jobs;

import dev.nadir.change.ChangeDetector;
import dev.nadir.change.ChangeOptions;
import dev.nadir.change.ChangeResult;
import dev.nadir.core.ImageResult;
import dev.nadir.core.SegmentationCore;
import dev.nadir.files.OutputFile;
import dev.nadir.mask.MaskFormat;
import dev.nadir.mask.RowWriter;
import dev.nadir.message.Progress;
import dev.nadir.options.SegmentOptions;
import dev.nadir.output.Outputs;
import dev.nadir.photo.LocatedImage;
import dev.nadir.pixels.Validity;
import dev.nadir.raster.Raster;
import dev.nadir.render.MaskPyramid;
import dev.nadir.render.WebTiles;
import dev.nadir.report.MaskPictures;
import dev.nadir.report.MaskReport;
import dev.nadir.system.WorkerPool;
import jakarta.inject.Singleton;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeUnit;

/** Does the work of one job, whatever its kind. */
@Singleton
final class JobRunner {
  /** How often a job that waits for its model checks whether it was cancelled. */
  private static final int CANCEL_CHECK_MS = 200;

  /** Begins a phase of a job. Its progress throws once the job is to stop. */
  interface Phases {
    Progress begin(String name);
  }

  private final DataFolder data;
  private final ModelPool models;
  private final JobImages images;
  private final ImageSegmenter segmenter;

  JobRunner(DataFolder data, ModelPool models, JobImages images, ImageSegmenter segmenter) {
    this.data = data;
    this.models = models;
    this.images = images;
    this.segmenter = segmenter;
  }

  /** Writes a job's files, and returns its result. */
  MapResult run(Job job, Phases phases) {
    boolean isFlight = job.plan().join() == Join.FLIGHT;
    return images.inUsersWords(
        job,
        () -> {
          // A flight's frames take their options from the core.
          try (ModelPool.Lease lease =
              isFlight ? models.leaseOwn(job.request()) : models.lease(job.request())) {
            SegmentationCore core = awaitCore(lease, phases.begin("starting"));
            return (isFlight ? joinPhotos(job, core, phases) : mapImages(job, core, phases))
                .withMoreNotes(job.plan().notes());
          }
        });
  }

  /** Opening a model can take minutes, so the job stays cancellable through {@code progress}. */
  private static SegmentationCore awaitCore(ModelPool.Lease lease, Progress progress) {
    while (!lease
        .core()
        .handle((core, failure) -> true)
        .completeOnTimeout(false, CANCEL_CHECK_MS, TimeUnit.MILLISECONDS)
        .join()) {
      progress.update(0, 1);
    }
    return WorkerPool.await(lease.core());
  }

  private MapResult joinPhotos(Job job, SegmentationCore core, Phases phases) {
    ImageResult result =
        new FlightJob(job, core)
            .run(
                job.source().files(job.folder(), data),
                models.readOptionsFor(job.request()),
                phases.begin("mapping"));
    try (Raster picture = Raster.open(job.pictureFile())) {
      WebTiles.storeLevels(picture, job.tilesFolder(), phases.begin("reading"));
      return summarise(job, core, picture, result);
    }
  }

  private MapResult mapImages(Job job, SegmentationCore core, Phases phases) {
    SegmentOptions options =
        job.request().applyTo(core.options()).toBuilder().area(job.areaFile(data)).build();
    try (JobImages.Opened opened = images.openToMap(job)) {
      if (job.isComparison()) {
        return compare(job, core, options, opened, phases);
      }
      Raster image = opened.last();
      WebTiles.storeLevels(image, job.tilesFolder(), phases.begin("reading"));
      LocatedImage located = LocatedImage.locate(image);
      if (job.plan().preview()) {
        return summarise(job, core, image, leaveUnmapped(job, core, located));
      }
      Outputs outputs =
          Outputs.of(
              job.maskFile(),
              /* preview= */ null,
              job.plan().keepsConfidence() && core.givesScores() ? job.confidenceFile() : null,
              /* polygons= */ null,
              /* overwrite= */ true);
      return summarise(
          job, core, image, core.segment(located, options, outputs, phases.begin("mapping")));
    }
  }

  /**
   * The page takes an image's size and place from its mask, so a preview gets one that is all
   * no-data.
   */
  private static ImageResult leaveUnmapped(Job job, SegmentationCore core, LocatedImage located) {
    long startNs = System.nanoTime();
    Raster image = located.image();
    try (OutputFile file = OutputFile.reserve(job.maskFile(), /* overwrite= */ true);
        RowWriter writer = MaskFormat.GEOTIFF.writer(file, image, core.legend().classes())) {
      byte[] row = new byte[image.width()];
      Arrays.fill(row, Validity.NO_DATA);
      for (int y = 0; y < image.height(); y++) {
        writer.write(row, 1);
      }
      writer.finish();
      file.commit();
    }
    return new ImageResult(
        core.engineInfo().plusNotes(located.doubts()),
        (System.nanoTime() - startNs) / 1e9,
        List.of(),
        located.pixelSize());
  }

  private MapResult compare(
      Job job,
      SegmentationCore core,
      SegmentOptions options,
      JobImages.Opened opened,
      Phases phases) {
    ChangeOptions changeOptions =
        Objects.requireNonNullElse(job.plan().change(), ChangeOptions.DEFAULTS);
    ChangeResult change =
        new ChangeDetector(core, options, changeOptions)
            .compare(
                opened.images().get(0),
                opened.last(),
                Outputs.maskOnly(job.maskFile(), /* overwrite= */ true),
                phases.begin("mapping"));
    try (MaskPyramid mask = new MaskPyramid(job.maskFile())) {
      List<Raster> pictures =
          MaskPictures.onGridOf(
              mask.raster(), MaskReport.recordOf(job.maskFile()), opened.images());
      WebTiles.storeLevels(pictures.get(0), job.earlierTilesFolder(), phases.begin("reading"));
      WebTiles.storeLevels(pictures.get(1), job.tilesFolder(), phases.begin("reading"));
      return summarise(
          job,
          core,
          pictures.get(1),
          new ImageResult(
              change.mapping(),
              change.seconds(),
              change.classes(),
              LocatedImage.locate(mask.raster()).pixelSize()));
    }
  }

  private MapResult summarise(Job job, SegmentationCore core, Raster image, ImageResult result) {
    return segmenter.summarise(
        core, job.request(), image, result, text -> images.hidePaths(job, text));
  }
}
