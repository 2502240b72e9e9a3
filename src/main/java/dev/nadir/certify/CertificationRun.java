package dev.nadir.certify;

import dev.nadir.bench.BenchFrames;
import dev.nadir.core.SegmentationCore;
import dev.nadir.core.SegmentationInfo;
import dev.nadir.device.Jetson;
import dev.nadir.device.Processor;
import dev.nadir.device.Sensors;
import dev.nadir.engine.Precision;
import dev.nadir.engine.select.Device;
import dev.nadir.files.Sha256;
import dev.nadir.files.SystemFiles;
import dev.nadir.graph.spec.Normalisation;
import dev.nadir.kernels.Kernels;
import dev.nadir.message.Message;
import dev.nadir.message.Note;
import dev.nadir.message.Progress;
import dev.nadir.model.Model;
import dev.nadir.model.ModelFile;
import dev.nadir.options.SegmentOptions;
import dev.nadir.system.Version;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Times frames from pixels to mask on this machine, and gathers all that their certificate records.
 *
 * @param wording turns a message into the caller's text, for the notes that are recorded
 */
public record CertificationRun(
    Model model,
    SegmentOptions options,
    BenchFrames frames,
    FramePacer pacer,
    double warmUpMs,
    Sensors sensors,
    Function<Message, String> wording) {
  /** How many masks are kept for the {@link MaskCheck}, spread evenly over the run. */
  private static final int SAMPLED_MASKS = 12;

  private static final int PROGRESS_STEPS = 1000;

  /** Where a laptop or desktop keeps its power mode. */
  private static final Path PLATFORM_PROFILE = Path.of("/sys/firmware/acpi/platform_profile");

  /** Warms up, times the frames, and then checks some of their masks. */
  public Certificate run(LatencyClaim claim, Progress progress) {
    byte[] mask = new byte[frames.frame(0).bounds().area()];
    Map<Integer, byte[]> sampledMasks = new LinkedHashMap<>();
    SegmentationInfo segmentation;
    Device device;
    Circumstances.ModelFiles modelFiles;
    Circumstances.Machine machine;
    double[] latenciesMs;
    SensorSummary sensorSummary;
    try (SegmentationCore core = SegmentationCore.open(model, options)) {
      segmentation = frames.warmUp(core, warmUpMs, mask);
      device = core.engines().device();
      modelFiles = modelFiles(segmentation, core.engines().lastPlanBytes());
      machine = machine(device);
      try (SensorLog log = new SensorLog(sensors, pacer.minSeconds())) {
        latenciesMs = timeFrames(core, mask, sampledMasks, progress);
        sensorSummary = log.finish();
      }
    }
    // The reference engine opens only now, so that it disturbs no timing and shares no memory.
    MaskCheck masks = MaskCheck.of(sampledMasks, frames, model, options, segmentation);
    return new Certificate(
        claim,
        latenciesMs,
        new Circumstances(
            /* trace= */ null,
            modelFiles,
            runOptions(segmentation),
            machine,
            versions(device),
            sensorSummary,
            Drift.of(latenciesMs),
            masks));
  }

  /** Returns each frame's latency, and puts copies of some masks into {@code sampledMasks}. */
  private double[] timeFrames(
      SegmentationCore core, byte[] mask, Map<Integer, byte[]> sampledMasks, Progress progress) {
    return pacer.run(
        new FramePacer.Work() {
          @Override
          public void segment(int frame) {
            frames.segment(core, frame, mask);
          }

          @Override
          public void afterFrame(int frame, double shareDone) {
            if (shareDone * (SAMPLED_MASKS - 1) >= sampledMasks.size()) {
              sampledMasks.put(frame, mask.clone());
            }
            progress.update((long) (shareDone * PROGRESS_STEPS), PROGRESS_STEPS);
          }
        });
  }

  private Circumstances.ModelFiles modelFiles(
      SegmentationInfo segmentation, Optional<byte[]> plan) {
    boolean ranInt8Variant =
        segmentation.precision() == Precision.INT8 && !model.file().isQuantized();
    ModelFile ran = ranInt8Variant ? model.readInt8File().orElseThrow() : model.file();
    return new Circumstances.ModelFiles(
        model.name(),
        model.isTrained(),
        sha256(ran),
        ranInt8Variant ? sha256(model.file()) : null,
        plan.map(Sha256::hexOf).orElse(null));
  }

  /** Hashes the file on disk where there is one, so that {@code sha256sum} can confirm the hash. */
  private String sha256(ModelFile file) {
    boolean onDisk =
        !Model.bundledNames().contains(model.name()) && Files.isRegularFile(Path.of(file.source()));
    return onDisk ? Sha256.hexOf(Path.of(file.source())) : Sha256.hexOf(file.onnx().toByteArray());
  }

  private Circumstances.RunOptions runOptions(SegmentationInfo segmentation) {
    Normalisation scaling = model.normalisation();
    String normalisation = scaling.mean() + " / " + scaling.std() + (scaling.bgr() ? ", BGR" : "");
    return new Circumstances.RunOptions(
        segmentation.backend().toString(),
        segmentation.precision().toString(),
        segmentation.kernels().map(Kernels::toString).orElse(null),
        segmentation.device(),
        options.threads(),
        frames.describe(),
        pacer.rateFps() == 0 ? null : pacer.rateFps(),
        segmentation.tile().width() + " x " + segmentation.tile().height(),
        segmentation.tile().overlapPx(),
        segmentation.tiles(),
        options.tta(),
        normalisation,
        warmUpMs,
        pacer.minSeconds(),
        segmentation.notes().stream().map(Note::message).map(wording).toList());
  }

  private static Circumstances.Machine machine(Device device) {
    Optional<Jetson> jetson = Jetson.current();
    Optional<String> powerMode =
        jetson.flatMap(Jetson::powerMode).or(() -> SystemFiles.text(PLATFORM_PROFILE));
    return new Circumstances.Machine(
        device.isStandIn(),
        Processor.current().name(),
        Runtime.getRuntime().availableProcessors(),
        device.gpuName().orElse(null),
        jetson.map(Jetson::model).orElse(null),
        powerMode.orElse(null));
  }

  private static Map<String, @Nullable String> versions(Device device) {
    Map<String, @Nullable String> versions = new LinkedHashMap<>();
    versions.put("nadir", Version.current());
    versions.put("java", System.getProperty("java.version"));
    versions.put("linux", System.getProperty("os.version"));
    versions.putAll(device.libraryVersions().byName());
    versions.put("jetsonLinux", Jetson.current().flatMap(Jetson::release).orElse(null));
    return versions;
  }
}
