package dev.nadir.certify;

import static java.util.Objects.requireNonNull;

import dev.nadir.core.SegmentationCore;
import dev.nadir.core.SegmentationInfo;
import dev.nadir.device.Jetson;
import dev.nadir.device.Processor;
import dev.nadir.engine.Precision;
import dev.nadir.engine.select.Device;
import dev.nadir.files.Sha256;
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
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Times work on this machine, and gathers all that its certificate records.
 *
 * @param wording turns a message into the caller's text, for the notes that are recorded
 */
public record CertificationRun(
    Model model,
    SegmentOptions options,
    TimedWork work,
    FramePacer pacer,
    double warmUpMs,
    Setup setup,
    Function<Message, String> wording) {
  /** Warms up, times the frames, and then checks some of their masks. */
  public Certificate run(LatencyClaim claim, Progress progress) {
    TimedWork.Timings timings;
    Device device;
    Circumstances.ModelFiles modelFiles;
    SensorSummary sensorSummary;
    OtherLoad otherLoad;
    try (SegmentationCore core = SegmentationCore.open(model, options);
        SensorLog log = new SensorLog(core.engines().device().sensors(), pacer.minSeconds())) {
      AtomicReference<OtherLoad.Usage> atStart = new AtomicReference<>(OtherLoad.Usage.now());
      timings =
          work.time(
              core,
              pacer,
              warmUpMs,
              () -> {
                atStart.set(OtherLoad.Usage.now());
                log.start();
              },
              progress);
      otherLoad = OtherLoad.between(requireNonNull(atStart.get()), OtherLoad.Usage.now());
      sensorSummary = log.finish();
      device = core.engines().device();
      modelFiles = modelFiles(timings.segmentation(), core.engines().lastPlanBytes());
    }
    // The reference engine opens only now, so that it disturbs no timing and shares no memory.
    MaskCheck masks = MaskCheck.of(timings.samples(), model, options, timings.segmentation());
    return new Certificate(
        claim,
        timings.latenciesMs(),
        new Circumstances(
            /* trace= */ null,
            timings.scope(),
            setup,
            modelFiles,
            runOptions(timings),
            machine(device),
            otherLoad,
            versions(device),
            sensorSummary,
            Drift.of(timings.latenciesMs()),
            masks));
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

  private Circumstances.RunOptions runOptions(TimedWork.Timings timings) {
    SegmentationInfo segmentation = timings.segmentation();
    Normalisation scaling = model.normalisation();
    String normalisation = scaling.mean() + " / " + scaling.std() + (scaling.bgr() ? ", BGR" : "");
    return new Circumstances.RunOptions(
        segmentation.backend().toString(),
        segmentation.precision().toString(),
        segmentation.kernels().map(Kernels::toString).orElse(null),
        segmentation.device(),
        options.threads(),
        timings.frames(),
        pacer.rateFps() == 0 ? null : pacer.rateFps(),
        segmentation.tile().width() + " x " + segmentation.tile().height(),
        segmentation.tile().overlapPx(),
        Objects.requireNonNullElse(timings.scope().mostTiles(), segmentation.tiles()),
        options.tta(),
        normalisation,
        warmUpMs,
        pacer.minSeconds(),
        segmentation.notes().stream().map(Note::message).map(wording).toList());
  }

  private static Circumstances.Machine machine(Device device) {
    Optional<Jetson> jetson = Jetson.current();

    return new Circumstances.Machine(
        device.isStandIn(),
        Processor.current().name(),
        Runtime.getRuntime().availableProcessors(),
        device.gpuName().orElse(null),
        jetson.map(Jetson::model).orElse(null),
        device.sensors().powerMode().orElse(null),
        device.powerLimitW().orElse(null));
  }

  private static Map<String, @Nullable String> versions(Device device) {
    Map<String, @Nullable String> versions = new LinkedHashMap<>();
    versions.put("nadir", Version.current());
    versions.put("nadirCommit", Version.commit().orElse(null));
    versions.put("java", System.getProperty("java.version"));
    versions.put("linux", System.getProperty("os.version"));
    versions.putAll(device.libraryVersions().byName());
    versions.put("jetsonLinux", Jetson.current().flatMap(Jetson::release).orElse(null));
    return versions;
  }
}
