package dev.nadir.engine.onnxruntime;

import static org.assertj.core.api.Assertions.assertThat;

import ai.onnxruntime.OrtSession;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import org.junit.jupiter.api.Test;

class NoTelemetryTest {
  /**
   * 1.29.0 uploads telemetry from Linux by default. Before raising the version, make sure that the
   * new one sends nothing.
   */
  @Test
  void onnxRuntimeIsAVersionWithoutAnUploader() throws IOException {
    assertThat(Session.environment().getVersion()).isEqualTo("1.28.0");
    try (InputStream library =
        OrtSession.class.getResourceAsStream(
            "/ai/onnxruntime/native/linux-x64/libonnxruntime.so")) {
      assertThat(
              new String(library.readAllBytes(), StandardCharsets.ISO_8859_1)
                  .contains("events.data.microsoft.com"))
          .isFalse();
    }
  }
}
