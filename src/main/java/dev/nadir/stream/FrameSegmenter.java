package dev.nadir.stream;

import dev.nadir.classes.LandClass;
import dev.nadir.core.SegmentationCore;
import dev.nadir.core.SegmentationInfo;
import dev.nadir.geo.Footprint;
import dev.nadir.geo.Lens;
import dev.nadir.geo.Pose;
import dev.nadir.mask.ClassCounts;
import dev.nadir.mask.Legend;
import dev.nadir.message.Message;
import dev.nadir.message.Note;
import dev.nadir.message.Progress;
import dev.nadir.message.Setting;
import dev.nadir.photo.LocatedImage;
import dev.nadir.photo.PhotoTags;
import dev.nadir.raster.Raster;
import dev.nadir.raster.RgbImage;
import dev.nadir.stream.source.ArrivedFrame;
import dev.nadir.stream.telemetry.FrameTime;
import dev.nadir.stream.telemetry.PoseSource;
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
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Takes one frame from its source's format to its results: decodes it, finds its pose, segments it
 * and makes its entry in the log. Thread-safe.
 */
final class FrameSegmenter {
  /**
   * For a map, a frame of a video file is segmented once the view has moved by this share of its
   * side.
   */
  private static final double NEW_GROUND_SHARE = 0.2;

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
  private final Consumer<Note> warnings;
  private final Queue<ResultBuffers> idleBuffers = new ConcurrentLinkedQueue<>();
  private @Nullable Footprint lastNewGround;

  FrameSegmenter(SegmentationCore core, LoopOptions options, Consumer<Note> warnings) {
    this.warnings = warnings;
    this.core = core;
    this.legend = core.legend();
    this.options = options;
  }

  /**
   * {@code nearlyDone} is run, perhaps more than once, when the engine is about to fall idle. It
   * gives nothing for a frame that the options pass over.
   */
  Optional<Finished> segment(long number, ArrivedFrame frame, Runnable nearlyDone) {
    long startNs = System.nanoTime();
    ArrivedFrame.DecodedFrame decoded = frame.decode();
    try {
      RgbImage.requireFitsInMemory(decoded.image());
      PosedImage posed = place(decoded, frame.time());
      Optional<Footprint> footprint =
          posed.pose.footprint(
              decoded.image().width(), decoded.image().height(), /* lensOverride= */ null);
      if (footprint.isEmpty()) {
        explainMissingFootprint(decoded, posed.pose);
      } else if (options.onlyNewGround()
          && Double.isFinite(frame.time().videoTimeS())
          && !showsNewGround(footprint.get())) {
        decoded.image().close();
        return Optional.empty();
      }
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
      FrameLogEntry entry =
          logEntry(number, frame, posed, footprint, buffers.counts(), segmentation);
      return Optional.of(
          new Finished(
              new SegmentedFrame(
                  entry,
                  frame.showAtS(),
                  frame.time(),
                  posed.pose,
                  posed.located(),
                  legend,
                  buffers,
                  segmentation,
                  seconds),
              decoded.image(),
              startNs));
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
    Pose own = decoded.telemetry().poseAt(time);
    Pose pose =
        options
            .camera()
            .applyTo(usesOutsidePose ? outsidePose.completedBy(own.lens(), own.capturedAt()) : own);
    Raster image = decoded.image();
    Lens lens = pose.lens();
    if (decoded.wasTurned()) {
      pose = pose.withoutView();
    } else if (lens != null && decoded.pixelAspect() != 1) {
      pose =
          pose.withLens(
              Lens.Angles.of(
                  lens.halfTangents(
                      (int) Math.round(image.width() * decoded.pixelAspect()), image.height())));
    }
    if (Double.isNaN(time.videoTimeS()) && Double.isFinite(time.unixS())) {
      pose =
          pose.completedBy(
              pose.lens(), Instant.ofEpochMilli(Math.round(time.unixS() * 1000)).toString());
    }
    PhotoTags tags = decoded.tags();
    if (tags != null && !usesOutsidePose && !options.camera().movesTheCamera()) {
      // Tags tell more than a pose does, such as that an editor has saved the photo again.
      return new PosedImage(pose, LocatedImage.byTags(image, tags, options.camera().lens()));
    }
    return new PosedImage(pose, LocatedImage.byPose(image, pose, /* lensOverride= */ null));
  }

  /** A source with no positions at all is ordinary, and gets no warning unless a map needs them. */
  private void explainMissingFootprint(ArrivedFrame.DecodedFrame decoded, Pose pose) {
    Message cause;
    if (pose.position() != null) {
      cause =
          decoded.wasTurned()
              ? Message.of("the picture is stored turned")
              : options.camera().whyNoFootprint(pose);
    } else if (!options.poses().equals(PoseSource.NONE)) {
      cause = Message.of("the autopilot gave no position at its time");
    } else if (options.onlyNewGround()) {
      cause =
          Message.of("it has no position; give the autopilot's link or log with ", Setting.MAVLINK);
    } else {
      return;
    }
    warnings.accept(Note.of(Note.Kind.TELEMETRY, "a frame has no footprint, as ", cause));
  }

  private synchronized boolean showsNewGround(Footprint footprint) {
    boolean isNew = lastNewGround == null || footprint.differsFrom(lastNewGround, NEW_GROUND_SHARE);
    lastNewGround = isNew ? footprint : lastNewGround;
    return isNew;
  }

  private FrameLogEntry logEntry(
      long number,
      ArrivedFrame frame,
      PosedImage posed,
      Optional<Footprint> footprint,
      ClassCounts counts,
      SegmentationInfo segmentation) {
    long ageNs = System.nanoTime() - frame.time().arrivalNs();
    Instant arrival = Instant.now().minusNanos(ageNs).truncatedTo(ChronoUnit.MILLIS);
    double ageMs = Math.rint(ageNs / 1e3) / 1e3;
    int width = posed.located().image().width();
    int height = posed.located().image().height();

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
