package dev.nadir.cli;

import dev.nadir.BadInputException;
import dev.nadir.doctor.BugReport;
import dev.nadir.doctor.Doctor;
import dev.nadir.files.InputFile;
import dev.nadir.files.OutputFile;
import dev.nadir.json.Json;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code nadir doctor}: prints what the {@link Doctor} finds, and writes its report. */
@Command(
    name = "doctor",
    description = {
      "Check this machine.",
      "On a GPU, also build, check and time a plan in each precision, and write a report."
    })
final class DoctorCommand implements Callable<Integer> {
  @Option(
      names = {"-o", "--output"},
      order = 1,
      paramLabel = "FILE",
      description = "The report, as JSON. Default, on a GPU: a new nadir-doctor-*.json.")
  private @Nullable Path output;

  @Option(
      names = "--report",
      order = 1,
      paramLabel = "FILE",
      description = "Pack all that a bug report needs, with the builder's logs, into a .zip.")
  private @Nullable Path bugReport;

  @Option(names = "--quick", order = 2, description = "Only look; build nothing.")
  private boolean quick;

  @Option(names = "--force", order = 91, description = "Replace an existing file.")
  private boolean force;

  @Mixin private EngineFlags flags;
  @Mixin private Console console;

  @Override
  public Integer call() {
    Doctor doctor = new Doctor(flags.options(console).build(), quick, Console::wording);
    Path reportFile =
        output == null && bugReport == null && doctor.runsSelfTests()
            ? defaultReportFile()
            : output;
    if (reportFile != null) {
      OutputFile.reserve(reportFile, force).close();
    }
    if (bugReport != null) {
      if (!InputFile.extension(bugReport).equals("zip")) {
        throw new BadInputException(bugReport, "the report is a ZIP file; end its name in .zip");
      }
      OutputFile.reserve(bugReport, force).close();
    }
    Doctor.Result result = doctor.examine(() -> flags.model(console));
    List<String> lines = new ArrayList<>();
    result.findings().forEach(finding -> lines.add(line(finding.label(), finding.text())));
    if (reportFile != null) {
      String json = Json.write(result.report()) + "\n";
      OutputFile.write(reportFile, force, json.getBytes(StandardCharsets.UTF_8));
      lines.add(line("Report", reportFile + ", to attach to a bug"));
    }
    if (bugReport != null) {
      BugReport.write(result.report(), lines, bugReport, force);
      lines.add(
          line(
              "Report",
              bugReport + ", to attach to a bug; it holds only text, which you can read first"));
    }
    console.result(result.report(), lines);
    return result.report().passed() ? 0 : Main.CHECK_FAILED;
  }

  /** For example {@code nadir-doctor-20250301T093000Z.json}. */
  private static Path defaultReportFile() {
    String now = Instant.now().truncatedTo(ChronoUnit.SECONDS).toString();
    return Path.of("nadir-doctor-" + now.replaceAll("[-:]", "") + ".json");
  }

  private static String line(String label, String text) {
    return Console.format("%-10s %s", label, text);
  }
}
