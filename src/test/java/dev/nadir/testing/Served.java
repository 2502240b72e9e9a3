package dev.nadir.testing;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.nadir.json.Json;
import java.io.IOException;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** A running {@code nadir serve}, and a client of it. Closing kills it. */
public final class Served implements AutoCloseable {
  private final HttpClient client =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
  private final Background process;
  private final JsonNode announcement;

  /** The server's answer to one request. */
  public record Answer(int status, java.net.http.HttpHeaders headers, byte[] body) {
    public String text() {
      return new String(body, StandardCharsets.UTF_8);
    }

    public String header(String name) {
      return headers.firstValue(name).orElse("");
    }

    /** A value of a successful answer, by its keys and indices. */
    public Object json(Object... path) {
      return new Outcome(status / 100 == 2 ? 0 : status, text(), "").json(path);
    }

    /** The body as JSON, whatever the status. */
    public JsonNode tree() {
      return Json.tree(text()).orElseThrow();
    }

    public Path save(Path file) throws IOException {
      assertThat(status).as(this::text).isEqualTo(200);
      return Files.write(file, body);
    }

    /** Asserts an RFC 9457 document with this status and these words. */
    public void problem(int expected, String words) {
      assertThat(status).as(text()).isEqualTo(expected);
      assertThat(header("Content-Type")).startsWith("application/problem+json");
      assertThat(text())
          .contains("\"status\":" + expected, "\"title\"", words)
          .doesNotContain("Exception");
    }
  }

  /** Starts a command that ends in {@code serve} and its options. */
  public Served(ProcessBuilder serve, Path folder) throws Exception {
    serve.command(
        Outcome.words(
            serve.command(),
            serve.command().contains("--port") ? List.of() : List.of("--port", 0),
            "--json"));
    process = new Background(serve, folder);
    process.untilPrinted("}\n");
    announcement = Json.tree(process.printed().lines().findFirst().orElseThrow()).orElseThrow();
  }

  /** Starts a server that keeps its jobs under {@code folder}. */
  public static Served in(Path folder, Object... options) throws Exception {
    return new Served(
        Program.command("serve", "--state", folder.resolve("state"), Outcome.words(options)),
        folder);
  }

  public Background process() {
    return process;
  }

  public String token() {
    return announcement.get("token").textValue();
  }

  /** The address that it printed first. */
  public String printedUrl() {
    return announcement.get("url").textValue();
  }

  public int port() {
    return URI.create(announcement.get("url").textValue()).getPort();
  }

  public String url(String path) {
    return "http://127.0.0.1:" + port() + path;
  }

  public static String escape(String text) {
    return URLEncoder.encode(text, StandardCharsets.UTF_8);
  }

  public Answer send(
      String method, String path, HttpRequest.BodyPublisher body, String... headers) {
    HttpRequest.Builder request =
        HttpRequest.newBuilder(URI.create(url(path))).method(method, body);
    try {
      HttpResponse<byte[]> response =
          client.send(
              (headers.length == 0 ? request : request.headers(headers)).build(),
              BodyHandlers.ofByteArray());
      return new Answer(response.statusCode(), response.headers(), response.body());
    } catch (IOException | InterruptedException e) {
      throw new AssertionError(e);
    }
  }

  public Answer get(String path, String... headers) {
    return send("GET", path, BodyPublishers.noBody(), headers);
  }

  public Answer post(String path, byte[] body, String... headers) {
    return send("POST", path, BodyPublishers.ofByteArray(body), headers);
  }

  public Answer delete(String path) {
    return send("DELETE", path, BodyPublishers.noBody());
  }

  /** Starts a job on an image of the data folder, and gives its address. */
  public String start(String path) {
    return "/api/jobs/" + post("/api/jobs?path=" + escape(path), new byte[0]).json("id");
  }

  /** Waits for a job to end, and gives it. */
  public Answer finish(String job) throws Exception {
    process.until(() -> !List.of("queued", "running").contains(get(job).json("state")));
    return get(job);
  }

  public void untilReady() throws Exception {
    process.until(() -> get("/q/health/ready").status() == 200);
  }

  @Override
  public void close() {
    process.close();
  }
}
