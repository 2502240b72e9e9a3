package dev.nadir.server;

import static org.assertj.core.api.Assertions.assertThat;

import dev.nadir.raster.ImageFolder;
import dev.nadir.testing.Background;
import dev.nadir.testing.Images;
import dev.nadir.testing.Needs;
import dev.nadir.testing.Program;
import dev.nadir.testing.Served;
import dev.nadir.testing.VideoRuns;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The live view, in a real browser. What is old must look old. */
@Timeout(240)
class LivePageIT {
  @TempDir Path folder;

  @ParameterizedTest
  @EnumSource(names = {"DESKTOP", "PHONE"})
  void aMapGrowsFromPhotosAndEachFaultIsNamed(Browser.Screen screen) throws Exception {
    List<Path> flight = ImageFolder.list(Needs.shared("flights/brighton/photos"));
    Path photos = Files.createDirectory(folder.resolve("photos"));
    List<Object> options = List.of(photos, "--map", "-o", folder.resolve("site"));
    Served server = Served.in(folder, options);
    try (Browser page = new Browser(server, folder, screen)) {
      page.block("*/frame.jpg");
      page.untilText("#live-state", "Waiting");
      Images.write(photos.resolve("<b>thumbnail.jpg"), 160, 120, Images.patches(1, 20));
      page.untilText("#live-notes", "<b>thumbnail.jpg has no known place");
      page.block();
      page.until("document.getElementById('frame').width === 160");

      for (Path photo : flight.subList(6, 9)) {
        Files.copy(photo, photos.resolve(photo.getFileName()));
      }
      page.until(
          "document.getElementById('flight-map').dataset.footprints === '3' &&"
              + " document.getElementById('frame').width > 1000");
      page.find(".fused-map");
      page.untilText("#live-legend", "vegetation\\s+[\\d.,]+ (m²|ha)");
      page.inspect("live");
      page.untilText("#frame-pane.stale", "This frame is \\d+ s old");
      assertThat(page.find("#flight-map").getAttribute("class")).doesNotContain("has-aircraft");

      Files.move(photos, folder.resolve("away"));
      page.untilText("#live-notes", "photos: .*trying again");
      Files.move(folder.resolve("away"), photos);
      page.until("!/trying again/.test(document.getElementById('live-notes').innerText)");
      if (screen == Browser.Screen.DESKTOP) {
        Files.write(
            photos.resolve("cut.jpg"), Arrays.copyOf(Files.readAllBytes(flight.get(0)), 900));
        page.untilText("#live-notes", "cut.jpg");
      }

      server.close();
      server =
          Served.in(
              folder, Files.createDirectory(folder.resolve("other")), "--port", server.port());
      page.untilText("#live-source", "other$");
      assertThat(page.find("#frame").isDisplayed() || page.find("#flight-map").isDisplayed())
          .isFalse();
      server.close();
      server = Served.in(folder, options, "--port", server.port());
      page.until("document.getElementById('flight-map').dataset.footprints === '3'");
      page.untilText("#map-age", "Map changed \\d+ s ago");
    } finally {
      server.close();
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"DESKTOP", "PHONE"})
  void aStreamThatStopsOrAServerThatHangsDoesNotLookLive(Browser.Screen screen) throws Exception {
    String address = "udp://127.0.0.1:" + VideoRuns.freePort();
    try (Served server = Served.in(folder, address, VideoRuns.quickModel(folder));
        Browser page = new Browser(server, folder, screen)) {
      page.allowFailedRequests();
      try (Background sender =
          new Background(
              VideoRuns.ffmpegCommand(
                  "-re -f lavfi -i testsrc2=s=320x240:r=5 -c:v mpeg2video -g 2 -f mpegts", address),
              folder)) {
        page.untilText("#live-state", "^Live$");
        page.untilText("#age", "\\d+ ms");
        server.process().signal("STOP");
        page.untilText("#live-state", "No word from Nadir");
        assertThat(List.of(page.find("#fps").getText(), page.find("#age").getText()))
            .containsOnly("–");
        server.process().signal("CONT");
        page.untilText("#live-state", "^Live$");
        sender.stop();
      }
      page.untilText("#live-state", "No new frame for \\d+ s");
      page.untilShown("#frame-pane.stale");
      page.inspect("stale");
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"DESKTOP", "PHONE"})
  void theGroundShowsWhatTheRadioHasBrought(Browser.Screen screen) throws Exception {
    Path photo = Needs.shared("flights/brighton/photos/DJI_0025.JPG");
    String address = "127.0.0.1:" + VideoRuns.freePort();
    try (Served server = Served.in(folder, "--mavlink", "udpin:" + address);
        Browser page = new Browser(server, folder, screen)) {
      page.allowFailedRequests();
      page.untilText("#live-state", "Waiting for the radio");
      try (Background aircraft =
          new Background(
              Program.command(
                  "run",
                  photo,
                  "--map",
                  "-o",
                  folder.resolve("air"),
                  "--mavlink",
                  "udpout:" + address,
                  "--radio-rate",
                  5000),
              folder)) {
        page.find(".fused-map");
        page.untilText("#live-legend", "vegetation\\s+[1-9][\\d.,]+ m²");
        page.untilText("#live-state", "Receiving");
        page.inspect("ground");
        // The aircraft ends once the ground has confirmed its map.
        aircraft.outcome().succeeded();
      }
      Files.setLastModifiedTime(
          folder.resolve("state/.radio/map.tif"), FileTime.from(Instant.now().minusSeconds(30)));
      page.untilText("#live-state", "No new ground for \\d+ s");
      page.untilShown("#map-pane.stale");
    }
  }
}
