package dev.nadir.stream;

import dev.nadir.classes.LandClass;
import dev.nadir.core.SegmentationCore;
import dev.nadir.core.SegmentationInfo;
import dev.nadir.geo.Footprint;
import dev.nadir.geo.Pose;
import dev.nadir.mask.ClassCounts;
import dev.nadir.mask.Legend;
import dev.nadir.message.Progress;
import dev.nadir.photo.LocatedImage;
import dev.nadir.photo.PhotoTags;
import dev.nadir.raster.Raster;
import dev.nadir.raster.RgbImage;
import dev.nadir.stream.source.ArrivedFrame;
import dev.nadir.stream.telemetry.FrameTime;
import dev.nadir.summary.ImageSummary;
import dev.nadir.summary.NoteSummary;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;

/**
 * Takes one frame from its source's format to its results: decodes it, finds its pose, segments it
 * and makes its entry in the log. Thread-safe.
 */
final class FrameSegmenter {
  /**
   * A segmented frame that still holds its memory, until it is {@linkplain #release released}.
   *
   * @param decodedImage the raster that owns the pixels; the frame's own image may be a view of it
   * @param startNs when work on it began, by {@link System#nanoTime}
   */
  record Finished(SegmentedFrame frame, Raster decodedImage, long startNs) {}

  /** A frame's pose, and its image as that pose places it on the map. */
  private record PosedImage(Pose pose, LocatedImage located) {}

  private final SegmentationCore core;
  private final Legend legend;
  private final LoopOptions options;
  private final Queue<ResultBuffers> idleBuffers = new ConcurrentLinkedQueue<>();

  FrameSegmenter(SegmentationCore core, LoopOptions options) {
    this.core = core;
    this.legend = core.legend();
    this.options = options;
  }

  /** {@code nearlyDone} is run, perhaps more than once, when the engine is about to fall idle. */
  Finished segment(long number, ArrivedFrame frame, Runnable nearlyDone) {
    long startNs = System.nanoTime();
    ArrivedFrame.DecodedFrame decoded = frame.decode();
    try {
      RgbImage.requireFitsInMemory(decoded.image());
      PosedImage posed = place(decoded, frame.time());
      ResultBuffers buffers =
          Objects.requireNonNullElseGet(
              idleBuffers.poll(), () -> new ResultBuffers(options.withScores()));
      Progress progress =
          (tilesDone, tiles) -> {
            if (tiles - tilesDone <= core.tilesAtOnce()) {
              nearlyDone.run();
            }
          };
      SegmentationInfo segmentation =
          buffers.segment(core, posed.located(), core.options(), progress);
      double seconds = (System.nanoTime() - startNs) / 1e9;
      FrameLogEntry entry = logEntry(number, frame, posed, buffers.counts(), segmentation);
      Raster image = posed.located().image();
      return new Finished(
          new SegmentedFrame(entry, frame.showAtS(), image, legend, buffers, segmentation, seconds),
          decoded.image(),
          startNs);
    } catch (RuntimeException | Error e) {
      decoded.image().close();
      throw e;
    }
  }

  /** Frees a frame's pixels, and keeps its buffers for a later frame. */
  void release(Finished finished) {
    finished.decodedImage().close();
    idleBuffers.add(finished.frame().buffers());
  }

  /** Asks the outside source of poses first, and then the telemetry that came with the frame. */
  private PosedImage place(ArrivedFrame.DecodedFrame decoded, FrameTime time) {
    Pose outsidePose = options.poses().poseAt(time);
    boolean usesOutsidePose = outsidePose.position() != null;
    Pose pose = usesOutsidePose ? outsidePose : decoded.telemetry().poseAt(time);
    if (decoded.wasTurned()) {
      pose = pose.withoutView();
    }
    PhotoTags tags = decoded.tags();
    if (tags != null && !usesOutsidePose) {
      // Tags tell more than a pose does, such as that an editor has saved the photo again.
      return new PosedImage(
          pose, LocatedImage.byTags(decoded.image(), tags, options.lensOverride()));
    }
    return new PosedImage(pose, LocatedImage.byPose(decoded.image(), pose, options.lensOverride()));
  }

  private FrameLogEntry logEntry(
      long number,
      ArrivedFrame frame,
      PosedImage posed,
      ClassCounts counts,
      SegmentationInfo segmentation) {
    long ageNs = System.nanoTime() - frame.time().arrivalNs();
    Instant arrival = Instant.now().minusNanos(ageNs).truncatedTo(ChronoUnit.MILLIS);
    double ageMs = Math.rint(ageNs / 1e3) / 1e3;
    int width = posed.located().image().width();
    int height = posed.located().image().height();
    Optional<Footprint> footprint = posed.pose().footprint(width, height, options.lensOverride());
    return new FrameLogEntry(
        FrameLogEntry.FORMAT,
        number,
        arrival.toString(),
        ageMs,
        frame.origin(),
        width,
        height,
        classShares(counts),
        reliability(segmentation),
        PoseFields.from(posed.pose()),
        footprint.map(FrameLogEntry.Polygon::outlining).orElse(null),
        /* mask= */ null);
  }

  private List<FrameLogEntry.ClassShare> classShares(ClassCounts counts) {
    List<FrameLogEntry.ClassShare> shares = new ArrayList<>();
    for (LandClass landClass : legend.classesToList(counts)) {
      double share = Math.rint(counts.share(landClass.id()) * 1e6) / 1e6;
      shares.add(new FrameLogEntry.ClassShare(landClass.id(), landClass.name(), share));
    }
    return shares;
  }

  private FrameLogEntry.Reliability reliability(SegmentationInfo segmentation) {
    List<String> doubts = NoteSummary.doubtKinds(segmentation.notes());
    return new FrameLogEntry.Reliability(
        ImageSummary.roundConfidence(segmentation.confidence()),
        segmentation.confidence().isPresent() ? core.isCalibrated() : null,
        doubts.isEmpty() ? null : doubts,
        legend.warning().isEmpty() ? null : legend.warning());
  }
}
