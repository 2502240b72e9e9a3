package dev.nadir.certify;

import dev.nadir.bench.TrtexecNumbers;
import java.util.ArrayList;
import java.util.Formatter;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A certificate in sentences, for the terminal and for its page. */
public record CertificateText(Certificate certificate) {
  /** PASS or FAIL, and the claim that was judged. */
  public String headline() {
    LatencyClaim claim = certificate.claim();
    return (certificate.verdict().passed() ? "PASS: " : "FAIL: not shown that ")
        + TrtexecNumbers.format(claim.percentile())
        + " % of "
        + (certificate.isOfTrace() ? "queries" : "frames")
        + " take at most "
        + TrtexecNumbers.format(claim.deadlineMs())
        + " ms";
  }

  /** The reasons for the verdict, and what else was measured. */
  public List<String> details() {
    Verdict verdict = certificate.verdict();
    List<String> lines = new ArrayList<>(verdict.reasons());
    verdict
        .finiteBoundMs()
        .ifPresent(
            bound ->
                lines.add(
                    "At 99 % confidence, that percentile is at most "
                        + TrtexecNumbers.format(bound)
                        + " ms."));
    lines.add(
        verdict.queries()
            + " queries were timed. "
            + verdict.misses()
            + " missed the deadline, of which "
            + verdict.dropped()
            + " were dropped.");
    lines.add(
        certificate.scope().kind().sentence()
            + (certificate.scope().withMap()
                ? " The frames were joined into a map meanwhile."
                : ""));
    if (!certificate.isOfSavedTimes()) {
      describeMasks(certificate.masks()).ifPresent(lines::add);
      describeDrift(certificate.drift()).ifPresent(lines::add);
      lines.add(describeTemperature(certificate.circumstances().sensors()));
      lines.add(describeThrottling(certificate.circumstances().sensors()));
      Optional.ofNullable(certificate.circumstances().otherLoad())
          .ifPresent(
              load -> lines.add(format("Other programs kept %.2f cores busy.", load.cores())));
    }
    return lines;
  }

  /** What ran, in one line; empty for a saved trace. */
  public Optional<String> whatRan() {
    Circumstances.ModelFiles model = certificate.circumstances().model();
    Circumstances.RunOptions options = certificate.circumstances().options();
    if (model == null || options == null) {
      return Optional.empty();
    }
    return Optional.of(
        format(
            "%s on %s in %s; frames of %s; %s tiles of %s px a frame",
            model.name(),
            options.backend(),
            options.precision(),
            options.frames(),
            tileRange(options.tilesPerFrame()),
            options.tile()));
  }

  private String tileRange(int most) {
    Integer fewest = certificate.scope().fewestTiles();
    return (fewest == null || fewest == most ? "" : fewest + " to ") + most;
  }

  private static Optional<String> describeMasks(MaskCheck masks) {
    if (masks.leastAgreement() == null || masks.neededAgreement() == null) {
      return Optional.empty();
    }
    return Optional.of(
        format(
            "The worst of %d sampled masks has the FP32 reference's class on %.2f %% of pixels;"
                + " %.1f %% are needed.",
            masks.sampled(), 100 * masks.leastAgreement(), 100 * masks.neededAgreement()));
  }

  private static Optional<String> describeDrift(Drift drift) {
    if (drift.firstMedianMs() == null) {
      return Optional.empty();
    }
    return Optional.of(
        format(
            "Drift: the median went from %.2f ms in the first tenth to %.2f ms in the last.",
            drift.firstMedianMs(), drift.lastMedianMs()));
  }

  private static String describeTemperature(@Nullable SensorSummary sensors) {
    if (sensors == null || sensors.highestC() == null) {
      return "Temperature: this machine does not tell.";
    }
    return format(
        "Temperature: from %.1f to %.1f C, and at most %.1f C.",
        sensors.firstC(), sensors.lastC(), sensors.highestC());
  }

  private static String describeThrottling(@Nullable SensorSummary sensors) {
    if (sensors == null || sensors.throttledShare() == null) {
      return "Throttling: this machine does not tell.";
    }
    return format("Throttling: in %.0f %% of the readings.", 100 * sensors.throttledShare());
  }

  private static String format(String pattern, @Nullable Object... values) {
    return new Formatter(Locale.ROOT).format(pattern, values).toString();
  }
}
