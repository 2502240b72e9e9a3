package dev.nadir.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import dev.nadir.files.SystemFiles;
import dev.nadir.raster.ImageFolder;
import dev.nadir.testing.GdalTools;
import dev.nadir.testing.Needs;
import dev.nadir.testing.Program;
import dev.nadir.testing.Served;
import dev.nadir.testing.VideoRuns;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.openqa.selenium.Keys;

/** The page's work, in a real browser: from choosing images to handing over a report. */
@Timeout(240)
class PageIT {
  private static final String MARKUP = "<img src=x onerror=alert(1)>";
  @TempDir Path folder;

  private Path downloaded(Served server, String ending) throws Exception {
    String pattern = ".*" + Pattern.quote(ending);
    server
        .process()
        .until(
            () ->
                SystemFiles.find(folder, pattern).stream()
                    .anyMatch(file -> file.toFile().length() > 0));
    return SystemFiles.find(folder, pattern).get(0);
  }

  private static JsonNode classesOf(Served server, String id) {
    return server.get("/api/jobs/" + id).tree().at("/result/classes");
  }

  @ParameterizedTest
  @EnumSource(names = {"DESKTOP", "PHONE"})
  void anOrthophotoIsMappedDrawnAndDownloaded(Browser.Screen screen) throws Exception {
    Path ortho = SampleImages.orthophoto(folder.resolve("ortho.tif"));
    try (Served server = Served.in(folder);
        Browser page = new Browser(server, folder, screen)) {
      page.untilShown("#first-map");
      page.inspect("welcome");
      page.find("#file").sendKeys(ortho.toString());
      page.find("#model option");
      page.find("#gsd").sendKeys("10");
      page.inspect("new-map");
      page.press("#start");
      String id = page.untilNewMap("");
      page.inspect("result");
      List<Integer> colors =
          classesOf(server, id).findValuesAsText("color").stream().map(Integer::decode).toList();
      page.find("#opacity").sendKeys(Keys.END);
      double covered = page.shareOfScreenIn(colors);
      assertThat(covered).isGreaterThan(0.25);
      page.find("#swipe").sendKeys(Keys.PAGE_UP);
      page.drag(
          "#divider", 0.5, 0.3, 1.5, 0.3, 0.5 + 0.4 * page.find("#map").getRect().width / 44, 0.3);
      assertThat(page.shareOfScreenIn(colors)).isBetween(0.4 * covered, 0.6 * covered);
      for (int row = 1; row <= colors.size(); row++) {
        page.find("#legend tr:nth-child(" + row + ") input").sendKeys(Keys.SPACE);
      }
      assertThat(page.shareOfScreenIn(colors)).isLessThan(0.01);

      page.drag("#map", 0.3, 0.6);
      page.untilText("#readout", "°, .*°");
      assertThat(page.find("#crosshair").isDisplayed()).isFalse();
      assertThat(page.find("#legend").getText()).contains("building", "m²");
      assertThat(page.find(".leaflet-control-scale").getText()).endsWith(" m");
      page.press("#download-tab");
      page.inspect("download");
      assertThat(page.find("[name='confidence.tif']").isEnabled()).isTrue();
      page.press("[name='mask.tif']");
      Path mask = downloaded(server, ".mask.tif");
      assertThat(mask).hasFileName("ortho.dsanet32." + id.substring(0, 4) + ".mask.tif");
      Program.run("segment", ortho, "--gsd", 10, "-o", folder.resolve("cli.tif")).succeeded();
      assertThat(GdalTools.raw(mask, "")).isEqualTo(GdalTools.raw(folder.resolve("cli.tif"), ""));
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"DESKTOP", "PHONE"})
  void strokesTeachAClassAndOutliveAReloadAndARestart(Browser.Screen screen) throws Exception {
    Path data = SampleImages.bands(folder.resolve("data/site.tif"), 0x1020c0).getParent();
    Served server = Served.in(folder, "--data", data);
    try (Browser page = new Browser(server, folder, screen)) {
      page.allowFailedRequests();
      String job =
          "/api/jobs/"
              + server.post("/api/jobs?path=site.tif&confidence=true", new byte[0]).json("id");
      page.open(job);
      page.find("#opacity").sendKeys(Keys.END);
      page.press("#teach-tab");
      page.press("#show-unsure");
      page.find("#map .unsure canvas.leaflet-tile-loaded");
      page.press("#show-classes");
      page.find("#class-name").sendKeys(MARKUP, Keys.ENTER);
      page.drag("#map", 0.8, 0.3, 0.82, 0.45, 0.8, 0.6);
      page.untilText("#lesson-state", "Drawn from 1 stroke");
      int newColor =
          Integer.decode((String) server.get(job + "/lesson").json("classes", 5, "color"));
      assertThat(page.shareOfScreenIn(List.of(newColor))).isGreaterThan(0.05);
      page.press("#brushes li:nth-child(4) button");
      page.drag("#map", 0.5, 0.3, 0.5, 0.45, 0.5, 0.6);
      page.drag("#map", 0.2, 0.3, 0.2, 0.6);
      page.untilText("#lesson-state", "Drawn from 3 strokes");
      page.press("#undo-drawing");
      page.untilText("#lesson-state", "Drawn from 2 strokes");
      page.inspect("teach");

      // A stroke that is painted while the server is down arrives once it is back.
      server.close();
      page.untilText("#connection", "does not answer");
      page.drag("#map", 0.75, 0.35, 0.75, 0.55);
      page.press("#undo-drawing");
      page.drag("#map", 0.45, 0.35, 0.45, 0.55);
      server = Served.in(folder, "--data", data, "--port", server.port());
      page.untilText("#lesson-state", "Drawn from 3 strokes");
      page.reload();
      page.press("#teach-tab");
      page.untilText("#lesson-state", "Drawn from 3 strokes");
      page.press("#judge");
      page.untilText("#brushes", "2 strokes, \\d+ % right");

      page.find("#model-name").sendKeys("<b>flood");
      page.press("#keep-model");
      page.press("#taught-models button");
      try (ZipFile archive = new ZipFile(downloaded(server, "flood.zip").toFile())) {
        assertThat(archive.stream().map(ZipEntry::getName))
            .containsExactly("<b>flood.onnx", "<b>flood.int8.onnx");
      }
      page.press("#apply-lesson");
      JsonNode added =
          classesOf(server, page.untilNewMap(job.substring("/api/jobs/".length()))).get(5);
      assertThat(added.get("name").textValue()).isEqualTo(MARKUP);
      assertThat(added.get("share").doubleValue()).isBetween(0.25, 0.45);
      page.untilText("#legend", "<img src=x");
      page.press("#new-map");
      page.until(
          "/<b>flood.onnx .taught here./.test(document.getElementById('model').textContent)");
      page.inspect("taught-model");
    } finally {
      server.close();
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"DESKTOP", "PHONE"})
  void zonesAreMeasuredAndTwoImagesCompared(Browser.Screen screen) throws Exception {
    Path data = SampleImages.bands(folder.resolve("data/march.tif"), 0x20c010).getParent();
    SampleImages.bands(data.resolve("june.tif"), 0x1020c0);
    Path zones =
        Files.writeString(
            folder.resolve("zones.geojson"),
            """
            {"type": "FeatureCollection", "crs": {"properties": {"name": "EPSG:32633"}}, "features": [{"properties": {"name": "<b>East"},
             "geometry": {"type": "Polygon", "coordinates": [[[500036, 5000010], [500046, 5000010], [500046, 5000030], [500036, 5000030]]]}}]}
            """);
    try (Served server = Served.in(folder, "--data", data, VideoRuns.quickModel(folder));
        Browser page = new Browser(server, folder, screen)) {
      server.start("march.tif");
      String june = server.start("june.tif");
      page.open(june);
      page.press("#answer-tab");
      page.find("#zones-file").sendKeys(zones.toString());
      page.untilText("#zones", "<b>East[^]*200 m²\\s+100.0 %");
      page.find("#zone-name").sendKeys("=1+1", Keys.ENTER);
      for (double[] corner : new double[][] {{0.1, 0.3}, {0.28, 0.3}, {0.2, 0.6}}) {
        page.drag("#map", corner);
      }
      page.press("#finish-drawing");
      page.untilText("#zones li:nth-child(2)", "=1.1[^]*m²");
      page.inspect("zones");
      page.press("#download-tab");
      page.press("[name='report.csv']");
      assertThat(downloaded(server, ".report.csv"))
          .content()
          .contains("<b>East,", ",200.", "'=1+1,");

      page.press("#answer-tab");
      page.press("#find-changes");
      page.untilNewMap(june.substring("/api/jobs/".length()));
      page.untilText("#result-headline", "^6[34]\\d m² changed");
      page.inspect("change");
      page.press("#download-tab");
      page.press("[name='report.html']");
      assertThat(downloaded(server, ".report.html"))
          .content()
          .contains("From march.tif to june.tif", "Before: march.tif")
          .doesNotContain(folder.toString());
    }
  }

  @Test
  void tilesAreChosenAndAnAreaIsDrawnWithTheKeyboardAlone() throws Exception {
    Path whole = SampleImages.bands(folder.resolve("whole.tif"), 0x1020c0);
    Path tiles = Files.createDirectories(folder.resolve("data/tiles"));
    GdalTools.translate(whole, tiles.resolve("a.tif"), "-srcwin 0 0 240 400");
    GdalTools.translate(whole, tiles.resolve("b.tif"), "-srcwin 240 0 240 400");
    try (Served server = Served.in(folder, "--data", tiles.getParent());
        Browser page = new Browser(server, folder, Browser.Screen.DESKTOP)) {
      for (String control : List.of("#new-map", "#browse", "#entries button")) {
        page.tabTo(control);
        page.type(Keys.ENTER);
      }
      page.untilText("#entries", "b.tif");
      page.inspect("data-folder");
      page.tabTo("#choose");
      page.type(Keys.ENTER);
      page.untilText("#chosen", "Every image in tiles");
      page.tabTo("#preview");
      page.type(Keys.SPACE, Keys.ENTER);
      String preview = page.untilNewMap("");
      page.untilText("#result-facts", "^480 × 400 px");
      page.tabTo("#draw-area");
      page.type(Keys.ENTER, Keys.SPACE);
      for (Keys arrow : List.of(Keys.ARROW_RIGHT, Keys.ARROW_DOWN)) {
        pan(page, arrow);
        page.type(Keys.SPACE);
      }
      page.inspect("area");
      page.type(Keys.ENTER);
      page.untilText("#map-area:focus", "Map only this area");
      page.type(Keys.ENTER);
      String id = page.untilNewMap(preview);
      // The triangle's short sides are each one step of the arrow keys: 40 px of the screen.
      double sidePx =
          40.0
              * 256
              / ((Number)
                      page.eval(
                          "document.querySelector('#map .picture"
                              + " canvas').getBoundingClientRect().width"))
                  .doubleValue();
      assertThat(
              (double)
                  classesOf(server, id).findValues("pixels").stream()
                      .mapToLong(JsonNode::longValue)
                      .sum())
          .isCloseTo(sidePx * sidePx / 2, withinPercentage(10));
      page.until("document.getElementById('jobs').children.length === 1");

      page.tabTo("#classes-tab");
      page.type(Keys.ARROW_RIGHT);
      page.tabTo("#brushes button");
      page.type(Keys.ENTER, Keys.SPACE);
      pan(page, Keys.ARROW_RIGHT);
      page.type(Keys.SPACE, Keys.ENTER);
      page.untilText("#lesson-state", "Drawn from 1 stroke");
      page.type(Keys.ESCAPE);
      page.untilText("#readout", "°");

      page.tabTo("#jobs button");
      page.type(Keys.ENTER);
      page.tabTo("#confirm [value=yes]");
      page.type(Keys.ENTER);
      page.untilShown("#no-jobs");
      assertThat(page.focused().getAttribute("id")).isEqualTo("new-map");
    }
  }

  private static void pan(Browser page, Keys arrow) throws Exception {
    page.type(arrow);
    page.until("!document.querySelector('.leaflet-pan-anim')");
  }

  @Test
  void aFlightsPhotosBecomeOneMapOnEachScreen() throws Exception {
    List<Path> photos = ImageFolder.list(Needs.shared("flights/brighton/photos")).subList(5, 9);
    try (Served server = Served.in(folder);
        Browser page = new Browser(server, folder, Browser.Screen.TABLET)) {
      page.untilShown("#first-map");
      page.find("#file")
          .sendKeys(photos.stream().map(Path::toString).collect(Collectors.joining("\n")));
      page.untilText("#chosen", "4 images");
      page.press("#start");
      page.untilNewMap("");
      page.untilText("#result-notes", "Joined from 4 of 4 photos");
      page.untilText("#legend", "vegetation\\s+[\\d.,]+ (m²|ha)");
      for (Browser.Screen screen : Browser.Screen.values()) {
        page.resize(screen);
        page.press(".fit");
        page.untilDrawn();
        page.inspect("flight");
        assertThat(page.find("#map").getRect().getDimension())
            .matches(size -> size.width * size.height > 0.45 * screen.width * screen.height);
      }
    }
  }
}
