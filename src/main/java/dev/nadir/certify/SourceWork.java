package dev.nadir.certify;

import dev.nadir.BadInputException;
import dev.nadir.core.SegmentationCore;
import dev.nadir.files.TempFolder;
import dev.nadir.flight.AutopilotOptions;
import dev.nadir.flight.FlightRun;
import dev.nadir.flightmap.MapOptions;
import dev.nadir.geo.GroundGrid;
import dev.nadir.message.Note;
import dev.nadir.message.Progress;
import dev.nadir.photo.LocatedImage;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.raster.MemoryRaster;
import dev.nadir.raster.Raster;
import dev.nadir.stream.CameraOverrides;
import dev.nadir.stream.FrameSink;
import dev.nadir.stream.LoopOptions;
import dev.nadir.stream.RunOutputs;
import dev.nadir.stream.SegmentedFrame;
import dev.nadir.stream.source.FrameSource;
import dev.nadir.stream.source.PhotoSource;
import dev.nadir.stream.video.FrameFormat;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A camera, a stream or a recording, timed through the same code as {@code run}. Its results go to
 * a temporary folder. Any thread may stop it.
 */
public final class SourceWork implements TimedWork {
  private static final int PROGRESS_STEPS = 1000;

  private final TempFolder folder = new TempFolder();
  private final List<MemoryRaster> sampledFrames = new ArrayList<>();
  private final FrameSource source;
  private final FlightRun run;
  private final boolean withMap;

  /**
   * What is run, besides the model.
   *
   * @param surfaceModel for the map; null for flat ground
   */
  public record Options(
      String source,
      FrameFormat format,
      ReadOptions reading,
      CameraOverrides camera,
      @Nullable AutopilotOptions autopilot,
      boolean withMasks,
      boolean withMap,
      @Nullable Path surfaceModel) {}

  /** {@code listener} gets the run's warnings. */
  public SourceWork(Options options, Consumer<Note> listener) {
    Path results = folder.resolve("run");
    withMap = options.withMap;
    try {
      RunOutputs outputs =
          new RunOutputs(
              results,
              options.withMasks ? "tif" : null,
              /* video= */ null,
              /* overwriteVideo= */ false,
              /* streamUrl= */ null,
              /* reserveMb= */ 0,
              /* bitrateKbit= */ 0);
      source = outputs.openSource(options.source, options.format, options.reading);
      if (source instanceof PhotoSource photos) {
        photos.endWhenDone();
      }
      MapOptions map =
          withMap
              ? new MapOptions(
                  results,
                  options.surfaceModel,
                  /* preview= */ null,
                  /* polygons= */ null,
                  /* overwrite= */ false)
              : null;
      run =
          new FlightRun(
              source,
              outputs,
              LoopOptions.DEFAULTS.withCamera(options.camera),
              options.autopilot,
              map,
              listener);
    } catch (RuntimeException e) {
      folder.close();
      throw e;
    }
  }

  /** Ends the run early. The frames so far are judged. */
  public void stop() {
    run.stop();
  }

  @Override
  public Timings time(
      SegmentationCore core,
      FramePacer pacer,
      double warmUpMs,
      Runnable onStart,
      Progress progress) {
    Stopwatch stopwatch = new Stopwatch(pacer, warmUpMs, onStart, progress);
    FlightRun.Result result = run.run(() -> core, loop -> stopwatch);
    if (withMap && result.map().isEmpty()) {
      throw new BadInputException(
          source.name(), "no frame had a footprint, so no map was made, and none can be certified");
    }
    String name =
        source.isLive()
            ? source.name()
            : String.valueOf(Path.of(source.name()).toAbsolutePath().normalize().getFileName());
    return new Timings(
        stopwatch.latencies.toArray(),
        result.frames().lastSegmentation(),
        stopwatch.size + "from " + name,
        Scope.ofRun(
            source.isLive() ? Scope.Kind.LIVE : Scope.Kind.RECORDING, withMap, stopwatch.tiles),
        stopwatch.samples);
  }

  /** The last sink, so a frame reaches it when its results are written and the map has taken it. */
  private final class Stopwatch implements FrameSink {
    private final FramePacer pacer;
    private final double warmUpMs;
    private final Runnable onStart;
    private final Progress progress;
    private final FrameLatencies latencies = new FrameLatencies();
    private final IntSummaryStatistics tiles = new IntSummaryStatistics();
    private final List<MaskCheck.Sample> samples = new ArrayList<>();
    private @Nullable Long timedFromNs;
    private double shareDone;
    private String size = "";

    Stopwatch(FramePacer pacer, double warmUpMs, Runnable onStart, Progress progress) {
      this.pacer = pacer;
      this.warmUpMs = warmUpMs;
      this.onStart = onStart;
      this.progress = progress;
    }

    @Override
    public void accept(SegmentedFrame frame) {
      long nowNs = System.nanoTime();
      if (timedFromNs == null) {
        timedFromNs = nowNs + (long) (warmUpMs * 1e6);
        size = frame.image().width() + " x " + frame.image().height() + " px, ";
        onStart.run();
      }
      if (shareDone >= 1 || frame.time().arrivalNs() - timedFromNs < 0) {
        return;
      }
      latencies.add(
          frame.number(),
          Math.ceil((nowNs - frame.time().arrivalNs()) / 1e3) / 1e3,
          source.isLive());
      tiles.accept(frame.segmentation().tiles());
      shareDone =
          Math.min(
              1,
              Math.min(
                  (double) tiles.getCount() / pacer.minFrames(),
                  (nowNs - timedFromNs + 1) / (pacer.minSeconds() * 1e9)));
      if (MaskCheck.wantsSample(shareDone, samples.size())) {
        samples.add(sample(frame));
      }
      progress.update((long) (shareDone * PROGRESS_STEPS), PROGRESS_STEPS);
      if (shareDone >= 1) {
        run.stop();
      }
    }
  }

  /**
   * A frame's pixels are freed after the sinks, so a video's are copied, and a photo is read again.
   */
  private MaskCheck.Sample sample(SegmentedFrame frame) {
    Raster image = frame.image();
    byte[] mask = Arrays.copyOf(frame.mask(), image.bounds().area());
    Optional<GroundGrid.PixelSize> pixelSize = frame.located().pixelSize();
    Path photo = frame.time().photo() == null ? null : image.path();
    if (photo != null) {
      return reference -> {
        try (Raster again =
            Raster.open(photo, reference.options().readOptionsFor(reference.model()))) {
          return MaskCheck.Sample.ofFrame(LocatedImage.withPixelSize(again, pixelSize), mask)
              .agreementWith(reference);
        }
      };
    }
    MemoryRaster copy = new MemoryRaster(image.path(), image.width(), image.height());
    sampledFrames.add(copy);
    image.read(image.bounds(), copy.pixels(), 0, 0);
    return MaskCheck.Sample.ofFrame(LocatedImage.withPixelSize(copy, pixelSize), mask);
  }

  @Override
  public void close() {
    sampledFrames.forEach(Raster::close);
    folder.close();
  }
}
