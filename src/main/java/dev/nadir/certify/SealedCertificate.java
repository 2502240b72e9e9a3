package dev.nadir.certify;

import com.fasterxml.jackson.annotation.JsonUnwrapped;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.nadir.BadInputException;
import dev.nadir.files.InputFile;
import dev.nadir.json.Json;
import java.nio.file.Path;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/**
 * A {@link Certificate} as it is stored: a JSON document with a seal, which is a hash of all its
 * other fields and, optionally, a signature of that hash. Immutable.
 *
 * <p>The seal also covers fields that this release does not know, so it is checked on the
 * document's tree, and not on the records that are read from it.
 */
public final class SealedCertificate {
  private static final int FORMAT = 2;
  private static final String KIND = "nadir-certificate";
  private static final String SEAL_KEY = "seal";
  private static final int MAX_FILE_BYTES = 1 << 29;

  /** All fields but the seal, as they are written. A dropped frame's sample is null. */
  private record Document(
      String kind,
      int format,
      String created,
      List<String> notices,
      double deadlineMs,
      double percentile,
      double confidence,
      Verdict.Fields verdict,
      @JsonUnwrapped Circumstances circumstances,
      List<@Nullable Double> samplesMs) {}

  /** The fields that are read back, besides the {@link Circumstances}. */
  private record Measurements(
      double deadlineMs, double percentile, @Nullable List<@Nullable Double> samplesMs) {}

  private final Certificate certificate;

  /** All fields but the seal. */
  private final ObjectNode contents;

  private final Seal seal;

  private SealedCertificate(Certificate certificate, ObjectNode contents, Seal seal) {
    this.certificate = certificate;
    this.contents = contents;
    this.seal = seal;
  }

  /** Dates and seals a certificate, and signs it if there is a key. */
  static SealedCertificate create(Certificate certificate, @Nullable PrivateKey key) {
    List<@Nullable Double> samplesMs = new ArrayList<>();
    for (double latencyMs : certificate.latenciesMs()) {
      samplesMs.add(Double.isFinite(latencyMs) ? latencyMs : null);
    }
    Document document =
        new Document(
            KIND,
            FORMAT,
            Instant.now().truncatedTo(ChronoUnit.SECONDS).toString(),
            certificate.notices(),
            certificate.claim().deadlineMs(),
            certificate.claim().percentile(),
            1 - LatencyClaim.RISK,
            certificate.verdict().fields(),
            certificate.circumstances(),
            samplesMs);
    ObjectNode contents = (ObjectNode) treeOf(document);
    return new SealedCertificate(certificate, contents, Seal.create(contents, key));
  }

  /** Opens a stored certificate. It is not to be trusted until {@link #faults} finds none. */
  public static SealedCertificate read(Path file) {
    JsonNode tree = Json.tree(InputFile.text(file, MAX_FILE_BYTES)).orElse(null);
    if (!(tree instanceof ObjectNode contents)
        || !KIND.equals(contents.path("kind").textValue())
        || !contents.path("format").isNumber()) {
      throw new BadInputException(file, "is not a whole Nadir certificate");
    }
    if (contents.path("format").doubleValue() > FORMAT) {
      throw new BadInputException(
          file, "is in certificate format " + contents.path("format") + ", from a later Nadir");
    }
    Seal seal = Json.tryRead(contents.path(SEAL_KEY).toString(), Seal.class).orElse(Seal.MISSING);
    contents.remove(SEAL_KEY);
    try {
      return new SealedCertificate(certificateIn(contents), contents, seal);
    } catch (JsonProcessingException | BadInputException e) {
      throw new BadInputException(
          file,
          "is damaged: its deadline, percentile, samples or sections are missing or not valid",
          e);
    }
  }

  /**
   * Reads from the tree, and not from the file's text, so that a key which the file gives twice has
   * the value that the seal covers.
   */
  private static Certificate certificateIn(ObjectNode contents) throws JsonProcessingException {
    String text = contents.toString();
    Measurements measured = Json.read(text, Measurements.class);
    List<@Nullable Double> samplesMs = measured.samplesMs();
    if (samplesMs == null) {
      throw new BadInputException("it has no samples");
    }
    double[] latenciesMs = new double[samplesMs.size()];
    Arrays.setAll(
        latenciesMs, i -> Objects.requireNonNullElse(samplesMs.get(i), Double.POSITIVE_INFINITY));
    return new Certificate(
        new LatencyClaim(measured.deadlineMs(), measured.percentile()),
        latenciesMs,
        Json.read(text, Circumstances.class));
  }

  private static JsonNode treeOf(Record value) {
    return Json.tree(Json.write(value)).orElseThrow();
  }

  public Certificate certificate() {
    return certificate;
  }

  public boolean isSigned() {
    return seal.ed25519() != null;
  }

  /** A top-level field as it is stored, for showing it; a missing node if there is none. */
  JsonNode field(String name) {
    return name.equals(SEAL_KEY) ? treeOf(seal) : contents.path(name);
  }

  /**
   * A section's values as text, without the empty ones. The names of inner values are joined with
   * dots.
   */
  Map<String, String> valuesOf(String section) {
    Map<String, String> values = new LinkedHashMap<>();
    field(section)
        .properties()
        .forEach(inner -> addValues(inner.getKey(), inner.getValue(), values));
    return values;
  }

  private static void addValues(String name, JsonNode value, Map<String, String> values) {
    if (value.isObject()) {
      value
          .properties()
          .forEach(inner -> addValues(name + "." + inner.getKey(), inner.getValue(), values));
    } else if (value.isArray()) {
      value.forEach(
          item -> values.merge(name, item.asText(), (before, next) -> before + " " + next));
    } else if (!value.isNull()) {
      values.put(name, value.asText());
    }
  }

  /** Opens a stored certificate for use, and refuses one that was changed. */
  public static SealedCertificate readIntact(Path file) {
    SealedCertificate sealed = read(file);
    List<String> faults = sealed.faults(/* key= */ null);
    if (!faults.isEmpty()) {
      throw new BadInputException(file, "cannot be trusted. " + String.join(" ", faults));
    }
    return sealed;
  }

  /** The file's text, with each top-level field on a line of its own. */
  String text() {
    StringJoiner lines = new StringJoiner(",\n", "{\n", "\n}\n");
    for (Map.Entry<String, JsonNode> field : contents.properties()) {
      lines.add(Json.write(field.getKey()) + ": " + Json.write(field.getValue()));
    }
    return lines.add(Json.write(SEAL_KEY) + ": " + Json.write(seal)).toString();
  }

  /**
   * The reasons not to trust it; empty if there are none.
   *
   * @param key the signer's public key; with null, the signature is not checked
   */
  public List<String> faults(@Nullable PublicKey key) {
    List<String> faults = new ArrayList<>();
    JsonNode trueVerdict = treeOf(certificate.verdict().fields());
    if (!Arrays.equals(Seal.digest(trueVerdict), Seal.digest(contents.path("verdict")))) {
      faults.add("The recorded verdict is not the one that the samples give.");
    }
    if (!seal.hashMatches(contents)) {
      faults.add("The contents were changed after the certificate was written.");
    }
    if (key != null && !seal.signatureMatches(contents, key)) {
      faults.add(
          isSigned()
              ? "The signature does not match these contents and this key."
              : "The certificate is not signed.");
    }
    return faults;
  }
}
