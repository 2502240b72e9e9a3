package dev.nadir.cli;

import com.fasterxml.jackson.annotation.JsonUnwrapped;
import dev.nadir.BadInputException;
import dev.nadir.certify.Certificate;
import dev.nadir.certify.CertificateFiles;
import dev.nadir.certify.CertificateText;
import dev.nadir.certify.CertificationRun;
import dev.nadir.certify.Circumstances;
import dev.nadir.certify.Comparison;
import dev.nadir.certify.Drift;
import dev.nadir.certify.FramePacer;
import dev.nadir.certify.LatencyClaim;
import dev.nadir.certify.MaskCheck;
import dev.nadir.certify.Scope;
import dev.nadir.certify.SealedCertificate;
import dev.nadir.certify.SigningKeys;
import dev.nadir.certify.SourceWork;
import dev.nadir.certify.TimedWork;
import dev.nadir.certify.Verdict;
import dev.nadir.files.InputFile;
import dev.nadir.files.OutputFile;
import dev.nadir.model.Model;
import dev.nadir.options.SegmentOptions;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.security.PrivateKey;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/**
 * {@code nadir certify}: tests a deadline on this machine or on saved times, or checks a stored
 * certificate.
 */
@Command(
    name = "certify",
    description = {
      "Show, at 99%% confidence, that a percentile of frame-to-mask latency is within a deadline.",
      "The exit code is 0 for a pass and 3 for a fail."
    })
final class CertifyCommand implements Callable<Integer> {
  private static final float DEFAULT_WARM_UP_MS = 3000;
  private static final Pattern DURATION =
      Pattern.compile("(?i)\\s*(\\d{1,7}(?:\\.\\d+)?)\\s*(s?|m|min|h)\\s*");

  /** The JSON fields of every verdict. */
  private record VerdictFields(
      @JsonUnwrapped Verdict.Fields verdict,
      double deadlineMs,
      double percentile,
      List<String> notices,
      List<String> reasons,
      MaskCheck masks,
      Drift drift,
      Scope scope,
      @Nullable Integer tilesPerFrame) {
    static VerdictFields of(Certificate certificate) {
      Verdict verdict = certificate.verdict();
      return new VerdictFields(
          verdict.fields(),
          certificate.claim().deadlineMs(),
          certificate.claim().percentile(),
          certificate.notices(),
          verdict.reasons(),
          certificate.masks(),
          certificate.drift(),
          certificate.scope(),
          Optional.ofNullable(certificate.circumstances().options())
              .map(Circumstances.RunOptions::tilesPerFrame)
              .orElse(null));
    }
  }

  /** The JSON for a new certificate. */
  private record NewDocument(@JsonUnwrapped VerdictFields verdict, @Nullable String output) {}

  /** The JSON for a stored certificate that is intact. */
  private record VerifiedDocument(
      @JsonUnwrapped VerdictFields verdict, boolean intact, boolean signatureChecked) {}

  /** The JSON for a stored certificate that cannot be trusted. */
  private record RejectedDocument(
      boolean passed,
      @Nullable Double boundMs,
      int queries,
      boolean intact,
      List<String> reasons) {}

  @Option(
      names = "--deadline",
      order = 1,
      paramLabel = "MS",
      description = "The latency that must hold.")
  private @Nullable Double deadlineMs;

  @Option(
      names = "--percentile",
      order = 2,
      paramLabel = "P",
      description = "For this share of frames. Default: 99.")
  private double percentile = 99;

  @Option(
      names = "--rate",
      order = 3,
      paramLabel = "FPS",
      description = "Offer frames at a camera's rate. Default: back to back.")
  private double rateFps;

  @Option(
      names = "--queries",
      order = 4,
      paramLabel = "N",
      description = "Time this many frames. Default: the fewest that can pass.")
  private @Nullable Integer queries;

  @Option(
      names = "--soak",
      order = 5,
      paramLabel = "TIME",
      description = "Go on for at least this long, such as 90s, 30m or 2h.")
  private String soak = "0";

  @Option(
      names = "--warmUp",
      order = 6,
      paramLabel = "MS",
      description = "What goes untimed. Default: 3000, or a trace's 200.")
  private @Nullable Float warmUpMs;

  @Option(
      names = "--trace",
      order = 7,
      paramLabel = "FILE",
      description = "Judge a saved --exportTimes trace, and run nothing.")
  private @Nullable Path trace;

  @Option(
      names = "--log",
      order = 7,
      paramLabel = "FILE",
      description = "Judge a flight's own frames.jsonl, and run nothing.")
  private @Nullable Path flightLog;

  @Option(
      names = "--allow-drops",
      order = 7,
      description = "Judge only the frames that were mapped. Default: a dropped frame is a miss.")
  private boolean allowDrops;

  @Option(
      names = "--unit",
      order = 9,
      paramLabel = "NAME",
      description = "What to call this machine. Default: a Jetson's serial number, or a code.")
  private @Nullable String unit;

  @Option(
      names = "--repeat",
      order = 9,
      paramLabel = "FILE",
      description = "Run a certificate again. Other options replace the recorded ones.")
  private @Nullable Path fileToRepeat;

  @Option(
      names = "--compare",
      order = 9,
      arity = "2",
      paramLabel = "OLD NEW",
      hideParamSyntax = true,
      description =
          "Set two certificates side by side, and exit with 3 if NEW is slower. -o FILE.html plots"
              + " them.")
  private List<Path> filesToCompare = new ArrayList<>();

  @Option(
      names = "--margin",
      order = 9,
      paramLabel = "PERCENT",
      description = "With --compare: how much slower is still allowed. Default: 10.")
  private double marginPercent = Comparison.DEFAULT_MARGIN_PERCENT;

  @Option(
      names = {"-o", "--output"},
      order = 9,
      paramLabel = "FILE",
      description = "Write the certificate as JSON, and its page beside it as .html.")
  private @Nullable Path output;

  @Option(
      names = "--key",
      order = 9,
      paramLabel = "FILE",
      description = "An Ed25519 key: the private one to sign, or the public one with --verify.")
  private @Nullable Path key;

  @Option(names = "--verify", order = 9, paramLabel = "FILE", description = "Check a certificate.")
  private @Nullable Path fileToVerify;

  @Option(names = "--force", order = 91, description = "Replace existing files.")
  private boolean force;

  @Spec private CommandSpec command;
  @Mixin private FrameFlags frames;
  @Mixin private CertifySourceFlags source;
  @Mixin private EngineFlags engine;
  @Mixin private TilingFlags tiling;
  @Mixin private ReadingFlags reading;
  @Mixin private Console console;

  @Override
  public Integer call() {
    if (fileToVerify != null) {
      console.allowOnly("--verify", "--key");
      return verify(SealedCertificate.read(fileToVerify));
    }
    if (!filesToCompare.isEmpty()) {
      console.allowOnly("--compare", "--margin", "--output", "--force");
      return compare();
    }
    if (fileToRepeat != null) {
      return repeat(fileToRepeat);
    }
    console.forbid("a new certificate", "--margin");
    if (deadlineMs == null) {
      throw new BadInputException(
          "give the deadline with --deadline MS, or a certificate with --verify FILE");
    }
    if (key != null && output == null) {
      throw new BadInputException("--key signs a certificate; add -o FILE");
    }
    if (warmUpMs != null && !(warmUpMs >= 0 && Float.isFinite(warmUpMs))) {
      throw new BadInputException("--warmUp must be 0 or more");
    }
    LatencyClaim claim = new LatencyClaim(deadlineMs, percentile);
    CertificateFiles files = output == null ? null : prepareFiles(output);
    Path savedTimes = flightLog != null ? flightLog : trace;
    Certificate measured =
        savedTimes != null ? judgeSavedTimes(claim, savedTimes) : timeFrames(claim);
    Certificate certificate = allowDrops ? measured.withoutDrops() : measured;
    List<String> lastLines = new ArrayList<>();
    if (files != null) {
      files.write(certificate);
      lastLines.add(
          "Wrote " + files.json() + (key == null ? "" : ", signed,") + " and " + files.page());
    }
    NewDocument json =
        new NewDocument(VerdictFields.of(certificate), Objects.toString(output, null));
    return printVerdict(certificate, json, lastLines);
  }

  private CertificateFiles prepareFiles(Path json) {
    PrivateKey signingKey = key == null ? null : SigningKeys.readPrivate(key);
    List<Path> inputs =
        Stream.of(trace, flightLog, key, frames.source()).filter(Objects::nonNull).toList();
    return CertificateFiles.prepare(json, signingKey, force, inputs);
  }

  private Certificate judgeSavedTimes(LatencyClaim claim, Path file) {
    console.allowOnly(
        flightLog != null ? "--log" : "--trace",
        "--deadline",
        "--percentile",
        "--warmUp",
        "--allow-drops",
        "--output",
        "--key",
        "--force");
    return flightLog != null || InputFile.extension(file).equals("jsonl")
        ? Certificate.ofFlightLog(claim, file, warmUpMs != null ? warmUpMs : 0)
        : Certificate.ofTrace(claim, file, warmUpMs);
  }

  private Certificate timeFrames(LatencyClaim claim) {
    FramePacer pacer = FramePacer.forClaim(claim, rateFps, queries, soakSeconds());
    Model model = engine.modelOrUntrained(console);
    SegmentOptions options = reading.applyTo(tiling.applyTo(engine.options(console))).build();
    SourceWork.Options ofSource = source.options(options.readOptionsFor(model), console);
    try (TimedWork work =
            ofSource == null
                ? frames.openForCertificate()
                : new SourceWork(ofSource, console::note);
        StopSignals signals = work instanceof SourceWork ? new StopSignals() : null;
        ProgressBar bar = console.progress("")) {
      if (signals != null) {
        signals.onStop(((SourceWork) work)::stop);
      }
      return new CertificationRun(
              model,
              options,
              work,
              pacer,
              warmUpMs != null ? warmUpMs : DEFAULT_WARM_UP_MS,
              RecordedOptions.record(command, unit),
              Console::wording)
          .run(claim, bar);
    }
  }

  private int repeat(Path file) {
    if (output != null) {
      OutputFile.requireDistinct(output, file, "certificate to repeat");
    }
    String[] arguments =
        Stream.concat(Stream.of("certify"), RecordedOptions.toRepeat(file, command).stream())
            .toArray(String[]::new);
    return Main.run(arguments, command.commandLine().getOut(), command.commandLine().getErr());
  }

  private int compare() {
    if (output != null && !InputFile.extension(output).matches("html?")) {
      throw new BadInputException(output, "a comparison is a page; end its name in .html");
    }
    Comparison comparison =
        new Comparison(filesToCompare.get(0), filesToCompare.get(1), marginPercent);
    List<String> lines = new ArrayList<>(comparison.fields().notices());
    lines.add(comparison.headline());
    comparison
        .latencyRows()
        .forEach(row -> lines.add(Console.format("%-12s %12s %12s", row.toArray())));
    comparison
        .differenceRows()
        .forEach(row -> lines.add(Console.format("%s: was %s, is %s", row.toArray())));
    if (output != null) {
      OutputFile.write(output, force, comparison.page().getBytes(StandardCharsets.UTF_8));
    }
    lines.add(output != null ? "Wrote " + output : "-o FILE.html plots both distributions.");
    console.result(comparison.fields(), lines);
    return comparison.fields().slower() ? Main.CHECK_FAILED : 0;
  }

  private double soakSeconds() {
    Matcher duration = DURATION.matcher(soak);
    if (!duration.matches()) {
      throw new BadInputException("--soak cannot be '" + soak + "'; write it like 90s, 30m or 2h");
    }
    int secondsPerUnit =
        switch (duration.group(2).toLowerCase(Locale.ROOT)) {
          case "h" -> 3600;
          case "m", "min" -> 60;
          default -> 1;
        };
    return Double.parseDouble(duration.group(1)) * secondsPerUnit;
  }

  private int verify(SealedCertificate sealed) {
    Certificate certificate = sealed.certificate();
    List<String> faults = sealed.faults(key == null ? null : SigningKeys.readPublic(key));
    if (!faults.isEmpty()) {
      List<String> lines = new ArrayList<>(List.of("FAIL: this certificate cannot be trusted"));
      lines.addAll(faults);
      int sampleCount = certificate.latenciesMs().length;
      console.result(
          new RejectedDocument(
              /* passed= */ false, /* boundMs= */ null, sampleCount, /* intact= */ false, faults),
          lines);
      return Main.CHECK_FAILED;
    }
    VerifiedDocument json =
        new VerifiedDocument(VerdictFields.of(certificate), /* intact= */ true, key != null);
    return printVerdict(
        certificate,
        json,
        List.of("The verdict follows from the samples. " + describeSignature(sealed)));
  }

  private String describeSignature(SealedCertificate sealed) {
    if (key != null) {
      return "The signature is this key's.";
    }
    return sealed.isSigned()
        ? "The signature was NOT checked; give the signer's public key with --key."
        : "It is not signed, so anyone could have made it.";
  }

  /** Prints the verdict, and returns the exit code for it. */
  private int printVerdict(Certificate certificate, Record json, List<String> lastLines) {
    CertificateText text = new CertificateText(certificate);
    List<String> lines = new ArrayList<>(certificate.notices());
    lines.add(text.headline());
    lines.addAll(text.details());
    text.whatRan().ifPresent(lines::add);
    lines.addAll(lastLines);
    console.result(json, lines);
    return certificate.verdict().passed() ? 0 : Main.CHECK_FAILED;
  }
}
