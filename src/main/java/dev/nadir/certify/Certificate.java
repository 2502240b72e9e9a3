package dev.nadir.certify;

import dev.nadir.BadInputException;
import dev.nadir.bench.Trace;
import dev.nadir.bench.TraceFile;
import dev.nadir.stream.FrameLogEntry;
import dev.nadir.stream.FrameLogReader;
import java.nio.file.Path;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A claim about latency, with the measurements that it is judged by. The verdict is always worked
 * out from these, and never taken from a file. {@link SealedCertificate} is its stored form.
 *
 * @param latenciesMs the latency of each query, in order; infinite for a dropped frame
 */
public record Certificate(LatencyClaim claim, double[] latenciesMs, Circumstances circumstances) {
  /**
   * Judges the times in a file that NVIDIA's trtexec or {@code nadir bench} exported.
   *
   * @param warmUpMs see {@link TraceFile#read}
   */
  public static Certificate ofTrace(LatencyClaim claim, Path file, @Nullable Float warmUpMs) {
    Trace trace = TraceFile.read(file, warmUpMs);
    double[] latenciesMs = new double[trace.size()];
    for (int query = 0;
        query < latenciesMs.length;
        query++) { // Through its decimal digits, so that the float 1.1 becomes 1.1, and not
      // 1.100000023841858.
      latenciesMs[query] =
          Double.parseDouble(Float.toString(trace.get(query, Trace.Column.LATENCY)));
    }
    return new Certificate(claim, latenciesMs, Circumstances.ofSavedTimes(file, Scope.Kind.TRACE));
  }

  /**
   * Judges the ages in a run's {@code frames.jsonl}, apart from those of its first {@code
   * warmUpMs}.
   */
  public static Certificate ofFlightLog(LatencyClaim claim, Path file, double warmUpMs) {
    FrameLatencies latencies = new FrameLatencies();
    List<Instant> start = new ArrayList<>();
    FrameLogReader.read(
        file,
        line -> {
          Instant arrival = arrivalOf(line, file);
          if (start.isEmpty()) {
            start.add(arrival);
          }
          // The clock may be set back in flight, so without a warm-up the times are not looked at.
          if (warmUpMs == 0 || Duration.between(start.get(0), arrival).toMillis() >= warmUpMs) {
            latencies.add(
                line.frame(),
                line.ageMs(),
                line.origin() == null || line.origin().videoTimeS() == null);
          }
        });
    if (start.isEmpty()) {
      throw new BadInputException(file, "has no line of a run's frames.jsonl");
    }
    return new Certificate(
        claim, latencies.toArray(), Circumstances.ofSavedTimes(file, Scope.Kind.FLIGHT_LOG));
  }

  private static Instant arrivalOf(FrameLogEntry line, Path file) {
    try {
      if (line.time() != null && line.ageMs() > 0) {
        return Instant.parse(line.time());
      }
    } catch (DateTimeException e) {
      throw new BadInputException(file, "frame " + line.frame() + " has no valid time", e);
    }
    throw new BadInputException(
        file, "is not a run's frames.jsonl: a line lacks its time or its ageMs");
  }

  /** The same, judged only by the frames that were mapped. It records how many it leaves out. */
  public Certificate withoutDrops() {
    double[] mapped = Arrays.stream(latenciesMs).filter(Double::isFinite).toArray();
    return new Certificate(
        claim,
        mapped,
        circumstances.withScope(scope().withDropsLeftOut(latenciesMs.length - mapped.length)));
  }

  /** What a query was. Format 1 knew two kinds, and did not name them. */
  public Scope scope() {
    return Objects.requireNonNullElse(
        circumstances.scope(),
        Scope.of(isOfSavedTimes() ? Scope.Kind.TRACE : Scope.Kind.FRAMES_IN_MEMORY));
  }

  /** Whether it judges a trace or a log, and so a run that Nadir did not see. */
  boolean isOfSavedTimes() {
    return circumstances.trace() != null;
  }

  boolean isOfTrace() {
    return scope().kind() == Scope.Kind.TRACE;
  }

  private boolean ranOnStandIn() {
    return circumstances.device() != null && circumstances.device().standIn();
  }

  /** How the sampled masks compared with the reference. */
  public MaskCheck masks() {
    return Objects.requireNonNullElse(circumstances.masks(), MaskCheck.NO_MASKS);
  }

  /** How the latency changed from the start of the run to its end. */
  public Drift drift() {
    return Objects.requireNonNullElse(circumstances.drift(), Drift.UNKNOWN);
  }

  /** The caveats that a reader must see before the verdict. */
  public List<String> notices() {
    List<String> notices = new ArrayList<>();
    if (ranOnStandIn()) {
      notices.add("This ran on stand-in libraries and not on a GPU. Its timings mean nothing.");
    }
    if (circumstances.model() != null && !circumstances.model().trained()) {
      notices.add("The model is untrained. Its masks mean nothing.");
    }
    if (isOfTrace()) {
      notices.add(
          "This judges a saved trace of a network alone. Nadir did not see the run, and"
              + " checked no mask.");
    }
    if (scope().kind() == Scope.Kind.FLIGHT_LOG) {
      notices.add("This judges a run's own log. Nadir did not see the run, and checked no mask.");
    }
    if (scope().dropsLeftOut() != null) {
      notices.add(
          "Only the frames that were mapped are judged. "
              + scope().dropsLeftOut()
              + " more were dropped.");
    }
    return notices;
  }

  /** Whether the claim holds, and why not. */
  public Verdict verdict() {
    List<String> objections = new ArrayList<>();
    if (ranOnStandIn()) {
      objections.add("A stand-in never passes.");
    }
    Double agreement = masks().leastAgreement();
    Double needed = masks().neededAgreement();
    if (agreement != null && needed != null) {
      if (agreement < needed) {
        objections.add("A sampled mask differs too much from the FP32 reference.");
      }
    } else if (!isOfSavedTimes()) {
      objections.add("The masks could not be checked, as the model has no FP32 ONNX form.");
    }
    return Verdict.of(claim, latenciesMs, objections);
  }
}
