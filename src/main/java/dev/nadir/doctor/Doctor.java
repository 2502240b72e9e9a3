package dev.nadir.doctor;

import dev.nadir.device.Jetson;
import dev.nadir.device.Processor;
import dev.nadir.engine.select.BackendDiagnosis;
import dev.nadir.engine.select.Device;
import dev.nadir.engine.select.PlanBackend;
import dev.nadir.kernels.KernelChoice;
import dev.nadir.message.Message;
import dev.nadir.model.Model;
import dev.nadir.options.SegmentOptions;
import dev.nadir.stream.video.HardwareDecoding;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * Examines this machine: its processor, libraries, GPU and cache, and whether plans that are built
 * on it work. One thread uses it.
 */
public final class Doctor {
  /** One finding as text, such as the label "CPU" and the processor's name. */
  public record Finding(String label, String text) {}

  /** The findings, both for JSON and as text. */
  public record Result(DoctorReport report, List<Finding> findings) {}

  private final SegmentOptions options;
  private final boolean quick;
  private final Function<Message, String> wording;
  private final BackendDiagnosis backends;

  /**
   * Looks for the device.
   *
   * @param quick whether to leave out the self-tests, which build plans and take minutes
   * @param wording turns a message into the caller's text
   */
  public Doctor(SegmentOptions options, boolean quick, Function<Message, String> wording) {
    this.options = options;
    this.quick = quick;
    this.wording = wording;
    this.backends = new BackendDiagnosis(options);
  }

  /** Whether {@link #examine} will build and run plans. */
  public boolean runsSelfTests() {
    return !quick && backends.device().supports(Device.Capability.BUILD_PLANS);
  }

  /** Makes all checks. {@code model} is called only if there are self-tests to run. */
  public Result examine(Supplier<Model> model) {
    List<SelfTest> selfTests = runsSelfTests() ? runSelfTests(model.get()) : null;
    boolean passed =
        selfTests == null
            ? !backends.lacksRequestedBackend()
            : selfTests.stream().allMatch(SelfTest::passed);
    Processor processor = Processor.current();
    KernelChoice kernels = KernelChoice.current();
    DoctorReport report =
        new DoctorReport(
            DoctorReport.FORMAT,
            DoctorReport.Software.current(),
            DoctorReport.Cpu.of(processor, kernels),
            backends.fields(wording),
            DoctorReport.Profile.of(backends.device().profile()),
            selfTests,
            DoctorReport.Cache.current(),
            DoctorReport.Power.of(
                backends.device().sensors(), Jetson.current(), backends.device().powerLimitW()),
            HardwareDecoding.isAvailable() ? "nvdec" : "software",
            Jetson.current().map(DoctorReport.JetsonBoard::of).orElse(null),
            passed);
    return new Result(report, describe(report, processor, kernels));
  }

  private List<SelfTest> runSelfTests(Model model) {
    return PlanBackend.buildablePrecisions(model, options.precision(), backends.device()).stream()
        .map(precision -> SelfTest.run(model, options, precision, wording))
        .toList();
  }

  private List<Finding> describe(DoctorReport report, Processor processor, KernelChoice kernels) {
    List<Finding> findings = new ArrayList<>();
    findings.add(new Finding("Nadir", report.nadir().describe()));
    String int8Remark = processor.int8KernelsCanOverflow() ? "; without VNNI, INT8 gains less" : "";
    findings.add(new Finding("CPU", report.cpu().describe() + int8Remark));
    findings.add(new Finding("Kernels", kernels.describe()));
    backends.describe((label, text) -> findings.add(new Finding(label, wording.apply(text))));
    findings.add(new Finding("Profile", report.profile().describe()));
    if (report.selfTest() != null) {
      for (SelfTest test : report.selfTest()) {
        findings.add(new Finding(test.precision().toString(), test.describe()));
      }
    }
    findings.add(new Finding("Cache", report.cache().describe()));
    findings.add(new Finding("Video", "decoded by " + report.videoDecoder()));
    report.power().describe().forEach(line -> findings.add(new Finding("Power", line)));
    if (report.jetson() != null) {
      report.jetson().describe().forEach(line -> findings.add(new Finding("Jetson", line)));
    }
    findings.add(new Finding("Result", backends.conclusion(report.passed(), runsSelfTests())));
    return findings;
  }
}
