package dev.nadir.certify;

import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** A certificate as a page to print. */
final class CertificatePage {
  private CertificatePage() {}

  /**
   * The page's HTML. {@code fileName} names the certificate's JSON file, to which the page refers.
   */
  static String render(SealedCertificate sealed, String fileName) {
    Certificate certificate = sealed.certificate();
    CertificateText wording = new CertificateText(certificate);
    PrintedPage page = new PrintedPage("Nadir latency certificate");
    certificate.notices().forEach(notice -> page.element("p", "notice", notice));
    page.element(
        "p", certificate.verdict().passed() ? "verdict pass" : "verdict", wording.headline());
    page.list(Stream.concat(wording.details().stream(), wording.whatRan().stream()).toList());
    LatencyCharts.draw(certificate).forEach(page::chart);

    page.element("h2", "", "What a pass proves");
    page.list(
        List.of(
            "If the queries are independent draws from one distribution, then at 99 % confidence"
                + " its percentile is within the deadline, on this device and with the model and"
                + " options below.",
            "At a fixed rate, latency counts from when a frame was due. A dropped frame is a miss,"
                + " unless a notice above says otherwise."));
    page.element("h2", "", "What it does not prove");
    page.list(
        List.of(
            "A worst case. Single queries may take longer than the deadline.",
            "Anything about the camera's own delay, or about another device, temperature, power"
                + " mode or load. Slow spells that come rarely, and last, need a long soak to be"
                + " seen.",
            "That the masks are right on the ground. They are compared only with the same model in"
                + " FP32.",
            "Who ran it, unless it is signed. A signature shows who vouches for the samples, and"
                + " not that they are true."));

    for (String section :
        List.of("trace", "model", "options", "setup", "device", "otherLoad", "versions", "seal")) {
      List<List<String>> rows =
          sealed.valuesOf(section).entrySet().stream()
              // The options that were not given would fill a page, and the JSON has them.
              .filter(value -> !value.getKey().startsWith("options."))
              .map(value -> List.of(value.getKey(), value.getValue()))
              .toList();
      if (!rows.isEmpty()) {
        page.table(
            section.substring(0, 1).toUpperCase(Locale.ROOT)
                + section.substring(1).replace("Load", " load"),
            rows);
      }
    }
    page.element(
        "p",
        "",
        "Made "
            + sealed.field("created").asText()
            + ". This page is a picture of "
            + fileName
            + ", which holds every sample. Check that file with: nadir certify --verify FILE"
            + (sealed.isSigned() ? " --key PUBLIC_KEY" : ""));
    return page.finish();
  }
}
