package dev.nadir.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.nadir.files.SystemFiles;
import dev.nadir.testing.GdalTools;
import dev.nadir.testing.Images;
import dev.nadir.testing.Outcome;
import dev.nadir.testing.Served;
import dev.nadir.testing.VideoRuns;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.Locale;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.openqa.selenium.Keys;
import org.openqa.selenium.Rectangle;

/**
 * The page when its server, its network or its files let it down. It must say what is true, and
 * recover.
 */
@Timeout(240)
class PageFaultsIT {
  @TempDir Path folder;

  private Served serveData(Object... options) throws Exception {
    return Served.in(
        folder,
        "--data",
        Files.createDirectories(folder.resolve("data")),
        VideoRuns.quickModel(folder),
        Outcome.words(options));
  }

  private static void drop(Browser page, String name, int bytes) {
    page.eval(
        "((dataTransfer) => (dataTransfer.items.add(new File([new Uint8Array("
            + bytes
            + ")], '"
            + name
            + "')), document.dispatchEvent(new DragEvent('drop', {dataTransfer}))))(new"
            + " DataTransfer())");
  }

  @ParameterizedTest
  @EnumSource(names = {"DESKTOP", "PHONE"})
  void requestsThatFailAreTriedAgainAndAHungServerIsNamed(Browser.Screen screen) throws Exception {
    SampleImages.bands(folder.resolve("data/a.tif"), 0x1020c0);
    try (Served server = serveData();
        Browser page = new Browser(server, folder, screen)) {
      String job = server.start("a.tif");
      page.block("*/view/setup");
      page.reload();
      page.untilText("#connection", "does not answer");
      page.block("*/image/*", "*/mask/*");
      page.eval("location.hash = '" + job.substring("/api/jobs/".length()) + "'");
      page.find("#map canvas.loading");
      page.block();
      page.untilDrawn();

      server.process().signal("STOP");
      page.untilText("#connection", "does not answer.*Last heard \\d+ s ago");
      page.inspect("hung");
      page.press("#download-tab");
      page.press("[name='mask.tif']");
      server.process().signal("CONT");
      page.until("document.getElementById('connection').hidden");
      server.process().until(() -> !SystemFiles.find(folder, ".*mask.tif").isEmpty());

      // An upload that is stopped stays chosen, and while it runs the page does not let itself be
      // left unasked.
      page.block("*/api/uploads/*");
      page.find("#file").sendKeys(folder.resolve("data/a.tif").toString());
      page.press("#start");
      page.untilShown("#upload");
      assertThat(page.eval("dispatchEvent(new Event('beforeunload', {cancelable: true}))"))
          .isEqualTo(false);
      page.press("#stop-upload");
      page.untilText("#new-job-error", "was stopped");
      page.block();
      page.press("#start");
      page.untilNewMap(job.substring("/api/jobs/".length()));
      assertThat(
              page.eval(
                  "new Set(Array.from(document.querySelectorAll('.job'), (row) =>"
                      + " row.textContent)).size"))
          .isEqualTo(2L);
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"DESKTOP", "PHONE"})
  void whatIsShownOfAnImageIsTrue(Browser.Screen screen) throws Exception {
    Path data = SampleImages.bands(folder.resolve("data/a.tif"), 0x1020c0).getParent();
    Path plain =
        Images.write(
            data.resolve("<b>plain.png"), 400, 400, (x, y) -> x < 3 && y < 3 ? 0x1020c0 : 0xc02010);
    GdalTools.translate(
        plain, data.resolve("degrees.tif"), "-a_srs EPSG:4326 -a_ullr 10 60.001 10.001 60");
    GdalTools.translate(
        plain, data.resolve("datum.tif"), "-a_srs EPSG:3148 -a_ullr 600000 1200040 600040 1200000");
    Images.writeArgb(data.resolve("nothing.png"), 100, 100, (x, y) -> 0);
    byte[] jpeg =
        Files.readAllBytes(
            Images.write(folder.resolve("whole.jpg"), 600, 600, Images.patches(1, 7)));
    Files.write(data.resolve("cut.jpg"), Arrays.copyOf(jpeg, jpeg.length / 3));
    Files.write(
        data.resolve("cut.jpg"),
        Arrays.copyOfRange(jpeg, 2 * jpeg.length / 3, jpeg.length),
        StandardOpenOption.APPEND);
    try (Served server = serveData();
        Browser page = new Browser(server, folder, screen)) {
      page.allowFailedRequests();
      String first = server.start("a.tif");
      page.open(first);
      Files.write(
          data.resolve("a.tif"),
          Files.readAllBytes(SampleImages.bands(folder.resolve("b.tif"), 0x20c010)));
      page.untilText("#image-problem", "a.tif has changed since it was mapped");

      page.open(server.start("degrees.tif"));
      Rectangle tile = page.find("#map .picture canvas").getRect();
      assertThat((double) tile.height / tile.width)
          .as("a degree's height over its width, at 60° north")
          .isCloseTo(2, within(0.03));
      page.find("#swipe").sendKeys(Keys.END);
      page.press(".zoom-in");
      page.open(server.start("datum.tif"));
      assertThat(page.find("#divider").isDisplayed()).isFalse();
      page.untilText("#result-doubts", "datum.tif: .* m");
      page.drag("#map", 0.5, 0.5);
      page.untilText("#readout", "may be far off");

      page.open(server.start("nothing.png"));
      page.untilText("#result-headline", "No pixel of this map has data");
      assertThat(page.find("#legend").getText()).isEmpty();
      page.open(server.start("cut.jpg"));
      page.untilText("#result-doubts", "cut.jpg: .*damaged");
      page.find("#map").sendKeys("+");
      page.eval("history.back()");
      page.untilText("#title", "nothing.png");
      page.find("#map:focus");
      page.open(server.start("<b>plain.png"));
      page.untilText("#legend", "<0.1 %");
      page.untilText(".leaflet-control-scale", " px$");
      page.drag("#map", 0.1, 0.5, 0.5, 0.5, 0.85, 0.5);
      page.press(".fit");
      page.press("#download-tab");
      page.untilText("[name='polygons.geojson']:disabled", "coordinate system");
      page.inspect("no-coordinates");
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"DESKTOP", "PHONE"})
  void badInputIsNamedInThePagesWords(Browser.Screen screen) throws Exception {
    Path photo =
        Images.write(folder.resolve("data/day/sub/a.png"), 700, 300, Images.patches(2, 60));
    Files.write(folder.resolve("data/cut.png"), Arrays.copyOf(Files.readAllBytes(photo), 300));
    Path black = Images.write(folder.resolve("<b>cap.png"), 300, 200, (x, y) -> 0);
    try (Served server = serveData();
        Browser page = new Browser(server, folder, screen)) {
      page.allowFailedRequests();
      page.untilShown("#first-map");
      drop(page, "empty.tif", 0);
      page.untilText("#new-job-error", "^empty.tif is empty.$");
      drop(page, "notes.txt", 5);
      page.untilText("#new-job-error", "^notes.txt is not a GeoTIFF");
      page.find("#folder-of-files").sendKeys(folder.resolve("data/day").toString());
      page.untilText("#chosen", "^a.png");

      page.press("#browse");
      page.press("#entries button");
      page.untilText("#folder", "day$");
      page.eval(
          "document.querySelector('#entries li:last-child button').dispatchEvent(new"
              + " MouseEvent('click', {detail: 2, bubbles: true}))");
      page.type(Keys.ESCAPE);
      assertThat(page.eval("document.getElementById('folder').textContent"))
          .isEqualTo("Data folder / day");

      page.find("#file").sendKeys(black.toString());
      page.find("#image-gsd").sendKeys("2.5x", Keys.ENTER);
      page.untilText("#new-job-error", "^“Pixel size” cannot be '2.5x'");
      page.find("#image-gsd").sendKeys(Keys.BACK_SPACE, Keys.ENTER);
      page.untilNewMap("");
      page.untilText("#result-facts", "at 2.5 cm");
      page.untilText("#result-doubts", "<b>cap.png: 100 % of it is blank");

      page.press("#answer-tab");
      page.find("#zones-file").sendKeys(black.toString());
      page.untilText("#alert", "polygons must be in a GeoJSON");
      page.inspect("alert");
      page.eval(
          "location.hash = '" + server.start("cut.png").substring("/api/jobs/".length()) + "'");
      page.untilText("#message-text", "^cut.png: ");
      assertThat(page.find("#alert").isDisplayed()).isFalse();
      if (screen == Browser.Screen.PHONE) {
        page.press("#toggle-list");
      }
      page.inspect("list");
      page.press("#jobs li:last-child a");
      page.untilShown("#map");
    }
  }

  @Test
  void aTabletSignsInOnceAndOutlivesARestart() throws Exception {
    Served server = serveData("--host", "0.0.0.0");
    try (Browser page = new Browser(server, folder, Browser.Screen.PHONE)) {
      page.allowFailedRequests();
      page.inspect("sign-in");
      page.find("#token").sendKeys("0123", Keys.ENTER);
      page.untilText("[role=alert]", "not this server's token");
      page.find("#token").sendKeys(server.token().toUpperCase(Locale.ROOT) + " ", Keys.ENTER);
      page.untilShown("#first-map");

      server.close();
      page.untilText("#connection", "does not answer");
      server =
          serveData(
              "--host",
              "0.0.0.0",
              "--port",
              server.port(),
              Files.createDirectory(folder.resolve("photos")));
      page.untilText("#live-state", "Waiting for the first frame");
      page.untilShown("#live-link");

      server.close();
      server = serveData("--host", "0.0.0.0", "--port", server.port(), "--new-token");
      page.press("#sign-in");
      page.untilShown("#token");
      page.go("?token=" + server.token() + "&x=1");
      page.untilShown("#first-map");
    } finally {
      server.close();
    }
  }
}
