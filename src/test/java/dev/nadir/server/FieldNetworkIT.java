package dev.nadir.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.zxing.BinaryBitmap;
import com.google.zxing.DecodeHintType;
import com.google.zxing.RGBLuminanceSource;
import com.google.zxing.common.HybridBinarizer;
import com.google.zxing.qrcode.QRCodeReader;
import dev.nadir.testing.Background;
import dev.nadir.testing.Needs;
import dev.nadir.testing.Outcome;
import dev.nadir.testing.Program;
import dev.nadir.testing.Served;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.KeyStore;
import java.security.cert.CertificateFactory;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The token, the printed addresses and TLS. */
@Timeout(150)
class FieldNetworkIT {
  @TempDir Path folder;

  private String tokenOfAStart() throws Exception {
    try (Served server = Served.in(folder, "--host", "0.0.0.0")) {
      return server.token();
    }
  }

  @Test
  void theTokenIsKeptForItsOwnerAlone() throws Exception {
    String first = tokenOfAStart();
    Path file = folder.resolve("state/token");
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(file)))
        .isEqualTo("rw-------");
    assertThat(tokenOfAStart()).isEqualTo(first);
    Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rw-r--r--"));
    assertThat(tokenOfAStart()).isNotEqualTo(first);
  }

  @Test
  void theQrCodeHoldsAnAddressInNumbers() throws Exception {
    try (Background server =
        new Background(
            Program.command("serve", "--state", folder, "--host", "0.0.0.0", "--port", 0),
            folder)) {
      server.untilPrinted("Jobs are kept");
      String url =
          server.printed().lines().findFirst().orElseThrow().substring("Nadir is at ".length());
      assertThat(url).matches("http://[\\d.]+:\\d+/\\?token=\\w{32}");
      List<String> lines = server.printed().lines().filter(line -> line.startsWith("█")).toList();
      int scale = 4;
      int width = scale * lines.get(0).length();
      int[] pixels = new int[width * 2 * scale * lines.size()];
      Arrays.setAll(
          pixels,
          pixel -> {
            int row = pixel / width / scale;
            char block = lines.get(row / 2).charAt(pixel % width / scale);
            return block == '█' || block == (row % 2 == 0 ? '▀' : '▄') ? 0xffffff : 0;
          });
      BinaryBitmap picture =
          new BinaryBitmap(
              new HybridBinarizer(new RGBLuminanceSource(width, pixels.length / width, pixels)));
      assertThat(
              new QRCodeReader()
                  .decode(picture, Map.of(DecodeHintType.PURE_BARCODE, true))
                  .getText())
          .isEqualTo(url);
    }
  }

  private Path makeCertificate(String name, String keyKind) {
    Path certificate = folder.resolve(name + ".pem");
    Outcome.of(
            Needs.program("openssl"),
            List.of(
                ("req -x509 -nodes -days 2 -subj /CN=nadir -addext"
                        + " subjectAltName=IP:127.0.0.1,DNS:nadir.test -newkey "
                        + keyKind)
                    .split(" ")),
            "-keyout",
            folder.resolve(name + ".key"),
            "-out",
            certificate)
        .succeeded();
    return certificate;
  }

  @ParameterizedTest
  @ValueSource(strings = {"rsa:2048", "ec -pkeyopt ec_paramgen_curve:prime256v1"})
  void itSpeaksTlsWithTheUsersCertificate(String keyKind) throws Exception {
    Path certificate = makeCertificate("a,${b}", keyKind);
    makeCertificate("other", keyKind);
    Outcome wrongKey =
        Program.run(
            "serve",
            "--state",
            folder,
            "--tls-cert",
            certificate,
            "--tls-key",
            folder.resolve("other.key"));
    assertThat(wrongKey.code()).isEqualTo(2);
    assertThat(wrongKey.err()).contains("other.key: is not the key of");

    KeyStore trusted = KeyStore.getInstance(KeyStore.getDefaultType());
    trusted.load(null);
    trusted.setCertificateEntry(
        "nadir",
        CertificateFactory.getInstance("X.509")
            .generateCertificate(new ByteArrayInputStream(Files.readAllBytes(certificate))));
    TrustManagerFactory trust =
        TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
    trust.init(trusted);
    SSLContext tls = SSLContext.getInstance("TLS");
    tls.init(null, trust.getTrustManagers(), null);
    try (Served server =
        Served.in(
            folder,
            "--host",
            "0.0.0.0",
            "--tls-cert",
            certificate,
            "--tls-key",
            folder.resolve("a,${b}.key"))) {
      assertThat(server.printedUrl()).startsWith("https://");
      String origin = "https://127.0.0.1:" + server.port();
      HttpResponse<String> answer =
          HttpClient.newBuilder()
              .sslContext(tls)
              .build()
              .send(
                  HttpRequest.newBuilder(URI.create(origin + "/?token=" + server.token()))
                      .header("Origin", origin)
                      .build(),
                  HttpResponse.BodyHandlers.ofString());
      assertThat(answer.headers().firstValue("Set-Cookie"))
          .get()
          .asString()
          .contains("Secure", "Max-Age");
      assertThatThrownBy(() -> server.get("/")).hasCauseInstanceOf(IOException.class);
    }
  }
}
