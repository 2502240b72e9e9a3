package dev.nadir.cli;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonUnwrapped;
import dev.nadir.BadInputException;
import dev.nadir.bench.FrameBench;
import dev.nadir.bench.LayerProfile;
import dev.nadir.bench.NetworkBench;
import dev.nadir.bench.ResultTable;
import dev.nadir.bench.SpeedTable;
import dev.nadir.bench.TimedFrames;
import dev.nadir.bench.TraceFile;
import dev.nadir.bench.TrtexecNumbers;
import dev.nadir.bench.TrtexecReport;
import dev.nadir.core.SegmentationCore;
import dev.nadir.device.Processor;
import dev.nadir.engine.select.Device;
import dev.nadir.engine.select.TimingTarget;
import dev.nadir.files.InputFile;
import dev.nadir.files.OutputFile;
import dev.nadir.json.Json;
import dev.nadir.model.Model;
import dev.nadir.options.SegmentOptions;
import dev.nadir.summary.EngineSummary;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/**
 * {@code nadir bench}: times a network alone, frames through the pipeline, or the networks of the
 * DSANet paper, or reports on saved times.
 */
@Command(
    name = "bench",
    description = {
      "Time a network alone, with trtexec's flags, method and report.",
      "With --frames or --frame-size, time the whole way from frame to mask."
    })
final class BenchCommand implements Runnable {

  private static final DateTimeFormatter TIMESTAMP_FORMAT =
      DateTimeFormatter.ofPattern("MM/dd/yyyy-HH:mm:ss", Locale.ROOT);

  /** The JSON for a network alone. All but its set-up is left out if it was not run. */
  @JsonInclude(JsonInclude.Include.NON_NULL)
  private record NetworkDocument(
      @JsonUnwrapped NetworkBench.Setup setup,
      @JsonUnwrapped TrtexecReport.@Nullable Fields report,
      @Nullable Float fps,
      @Nullable List<Record> profile) {}

  /** The JSON for frames through the pipeline. */
  private record FramesDocument(
      @JsonUnwrapped EngineSummary engine,
      String frames,
      int tiles,
      double fps,
      Map<String, Float> latencyMs,
      String bottleneck,
      List<?> rows) {}

  /** The JSON for the paper's speed table. */
  private record TableDocument(List<String> notes, List<?> rows) {}

  @Option(names = "--saveEngine", order = -28, paramLabel = "FILE", description = "Write the plan.")
  private @Nullable Path planFile;

  @Option(names = "--skipInference", order = -27, description = "Stop after the build.")
  private boolean skipInference;

  @Option(
      names = "--exportTimes",
      order = 1,
      paramLabel = "FILE",
      description = "Write each query's times as JSON.")
  private @Nullable Path timesFile;

  @Option(
      names = "--dumpProfile",
      order = 2,
      description = "Print each layer's time, from a run of its own.")
  private boolean dumpProfile;

  @Option(
      names = "--exportProfile",
      order = 3,
      paramLabel = "FILE",
      description = "Write that as JSON.")
  private @Nullable Path profileFile;

  /** Accepted for trtexec's scripts, and ignored: Nadir always profiles in a separate run. */
  @Option(names = "--separateProfileRun", hidden = true)
  private boolean unusedSeparateProfileRun;

  @Option(
      names = "--trace",
      order = 4,
      paramLabel = "FILE",
      description = "Report on a saved --exportTimes trace, and run nothing.")
  private @Nullable Path traceFile;

  @Option(names = "--decode", order = 8, description = "With --frames: time their decoding too.")
  private boolean decode;

  @Option(
      names = "--table",
      order = 8,
      arity = "0..1",
      fallbackValue = "6000",
      paramLabel = "MAX_PX",
      description = "Make the DSANet paper's speed table on this device, up to this side.")
  private @Nullable Integer tableSidePx;

  @Option(
      names = {"-o", "--output"},
      order = 9,
      paramLabel = "FILE",
      description = "Write the table, or the frames' stages, as .md, .csv or .json.")
  private @Nullable Path output;

  @Option(names = "--force", order = 91, description = "Replace existing files.")
  private boolean force;

  @Mixin private TrtexecBuildFlags build;
  @Mixin private TrtexecRunFlags timing;
  @Mixin private FrameFlags frames;
  @Mixin private EngineFlags engine;
  @Mixin private TilingFlags tiling;
  @Mixin private Console console;

  @Override
  public void run() {
    timing.validate();
    checkOutputs();
    if (traceFile != null) {
      reportOnTrace(traceFile);
    } else if (tableSidePx != null) {
      timeSpeedTable(tableSidePx);
    } else if (frames.areGiven() || decode) {
      timeFrames();
    } else {
      timeNetwork();
    }
  }

  private void checkOutputs() {
    boolean makesTable = tableSidePx != null || frames.areGiven() || decode;
    if (output != null && !(makesTable && InputFile.extension(output).matches("md|csv|json"))) {
      throw new BadInputException(
          "-o writes the result of --table or --frames, as .md, .csv or .json; a network's times go"
              + " to --exportTimes");
    }
    Stream.of(output, planFile, timesFile, profileFile)
        .filter(Objects::nonNull)
        .forEach(file -> OutputFile.reserve(file, force).close());
  }

  private void reportOnTrace(Path file) {
    console.allowOnly("--trace", "--warmUp", "--avgRuns", "--percentile", "--infStreams");
    TrtexecReport report = timing.report(timing.readTrace(file));
    List<String> lines = new ArrayList<>();
    lines.add("From the saved trace " + file + "; nothing was run here.");
    lines.addAll(report.lines());
    printAsTrtexec(report.fields(), lines, report.warnings());
  }

  private void timeNetwork() {
    console.forbid("a network alone", "--overlap", "--whole", "--tta", "--gsd");
    SegmentOptions options = tiling.applyTo(engine.options(console)).build();
    TimingTarget target = build.target(engine, options, planFile != null, console);
    if (planFile != null) {
      OutputFile.write(planFile, force, target.plan().orElseThrow());
    }
    try (NetworkBench bench = new NetworkBench(target, timing.modes())) {
      warnOfIdleModes(target.device());
      bench.warnings().forEach(console::note);
      NetworkBench.Setup setup = bench.setup(Console::wording);
      List<String> lines = new ArrayList<>();
      bench.describe(options.threads()).forEach(line -> lines.add(Console.wording(line)));
      if (skipInference) {
        lines.add("Skipped inference.");
        printAsTrtexec(
            new NetworkDocument(setup, /* report= */ null, /* fps= */ null, /* profile= */ null),
            lines,
            List.of());
        return;
      }
      NetworkBench.Result result =
          bench.measure(timing.schedule(), dumpProfile || profileFile != null);
      export(result);
      printResult(setup, result, lines);
    }
  }

  private void warnOfIdleModes(Device device) {
    String where = "on " + device.shortName();
    if (!device.supports(Device.Capability.CUDA_GRAPH)) {
      console.warnOfIgnored(where, "--useCudaGraph");
    }
    if (!device.supports(Device.Capability.SPIN_WAIT)) {
      console.warnOfIgnored(where, "--useSpinWait");
    }
  }

  private void export(NetworkBench.Result result) {
    if (timesFile != null) {
      try (OutputFile file = OutputFile.reserve(timesFile, force)) {
        TraceFile.write(result.trace(), file);
      }
    }
    if (profileFile != null && result.profile() != null) {
      writeText(profileFile, Json.write(result.profile().json()) + "\n");
    }
  }

  private void printResult(
      NetworkBench.Setup setup, NetworkBench.Result result, List<String> setupLines) {
    TrtexecReport report = timing.report(result.trace());
    LayerProfile profile = result.profile();
    List<String> lines = new ArrayList<>(setupLines);
    lines.addAll(report.lines());
    lines.add(
        Console.format(
            "FPS: %s, at %d image(s) a query; --frames times the whole way to a mask",
            TrtexecNumbers.format(result.fps()), result.imagesPerQuery()));
    if (dumpProfile && profile != null) {
      lines.addAll(profile.lines());
    }
    NetworkDocument json =
        new NetworkDocument(
            setup, report.fields(), result.fps(), profile == null ? null : profile.json());
    printAsTrtexec(json, lines, report.warnings());
  }

  /** Prints with trtexec's prefixes and last line, which scripts look for. */
  private void printAsTrtexec(Record json, List<String> lines, List<String> warnings) {
    String timestamp =
        "[" + TIMESTAMP_FORMAT.format(ZonedDateTime.now(ZoneId.systemDefault())) + "] ";
    List<String> printed = new ArrayList<>();
    lines.forEach(line -> printed.add(timestamp + "[I] " + line));
    printed.add("&&&& PASSED Nadir.bench");
    console.result(json, printed);
    warnings.forEach(warning -> console.note(timestamp + "[W] " + warning));
  }

  private void forbidNetworkFlags(String mode) {
    console.forbid(
        mode,
        "--onnx",
        "--loadEngine",
        "--saveEngine",
        "--skipInference",
        "--shapes",
        "--minShapes",
        "--optShapes",
        "--maxShapes",
        "--exportTimes",
        "--dumpProfile",
        "--exportProfile",
        "--memPoolSize",
        "--timingCacheFile");
  }

  private void timeFrames() {
    forbidNetworkFlags("--frames");
    console.warnOfIgnored(
        "on frames, where the device profile decides",
        "--infStreams",
        "--noDataTransfers",
        "--useCudaGraph",
        "--useSpinWait");
    Model model = engine.modelOrUntrained(console);
    SegmentOptions options = build.applyTo(tiling.applyTo(engine.options(console)).build());
    try (TimedFrames loaded = decode ? frames.openForDecoding() : frames.open();
        SegmentationCore core = SegmentationCore.open(model, options)) {
      FrameBench result = FrameBench.measure(core, loaded, timing.schedule());
      List<String> notes = Summary.engineLines(model, result.segmentation());
      notes.add(
          Console.format(
              "Frames of %s, with %d tiles each, on %s. %s",
              loaded.describe(),
              result.segmentation().tiles(),
              Processor.current().name(),
              decode ? "Decoding them is timed too." : "They start as RGB in memory."));
      notes.add("Stages overlap, so their shares add up to more than 1.");
      notes.add(
          Console.format("%.2f FPS. The bottleneck is: %s.", result.fps(), result.bottleneck()));
      ResultTable table = result.table(notes, timing.percentiles());
      printTable(
          table,
          new FramesDocument(
              Summary.engine(model, result.segmentation()),
              loaded.describe(),
              result.segmentation().tiles(),
              result.fps(),
              result.latencyMs().byName(timing.percentiles()),
              result.bottleneck(),
              table.jsonRows()));
    }
  }

  private void timeSpeedTable(int maxSidePx) {
    forbidNetworkFlags("--table");
    console.forbid("--table", "--model", "--frames", "--frame-size", "--decode", "--tile");
    SegmentOptions options = build.applyTo(engine.options(console).build());
    ResultTable table =
        new SpeedTable(options, timing.schedule(), timing.modes(), Console::wording)
            .measure(name -> engine.modelOrUntrained(name, console), maxSidePx);
    printTable(table, new TableDocument(table.notes(), table.jsonRows()));
  }

  /** Prints a table, and writes it to the file of {@code -o} if there is one. */
  private void printTable(ResultTable table, Record json) {
    if (output != null) {
      String text =
          switch (InputFile.extension(output)) {
            case "csv" -> table.csv();
            case "json" -> Json.write(json) + "\n";
            default -> String.join("\n", table.markdown()) + "\n";
          };
      writeText(output, text);
    }
    console.result(json, table.markdown());
  }

  private void writeText(Path file, String text) {
    OutputFile.write(file, force, text.getBytes(StandardCharsets.UTF_8));
  }
}
