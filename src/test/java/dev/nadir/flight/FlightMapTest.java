package dev.nadir.flight;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import dev.nadir.cli.Cli;
import dev.nadir.flightmap.StoredCameras;
import dev.nadir.testing.GdalTools;
import dev.nadir.testing.Needs;
import dev.nadir.testing.Outcome;
import dev.nadir.testing.Scene;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Real flights, from their photos to one map. */
class FlightMapTest {
  @TempDir Path folder;

  private Outcome run(Path photos, String output, Object... options) {
    return Cli.run(
        "run", photos, "--once", "-o", folder.resolve(output), "--json", List.of(options));
  }

  /** A raster's classes in cells of 50 cm, on the ground of Brighton's orthophoto. */
  private byte[] onBrightonsGrid(Path mask) {
    Outcome corners = GdalTools.info(Needs.shared("flights/brighton/orthophoto.tif"));
    Path warped = folder.resolve("warped.tif");
    Outcome.of(
            "gdalwarp",
            "-overwrite",
            "-t_srs",
            "EPSG:32615",
            "-tr",
            0.5,
            0.5,
            "-dstnodata",
            255,
            "-te",
            corners.json("cornerCoordinates", "lowerLeft"),
            corners.json("cornerCoordinates", "upperRight"),
            mask,
            warped)
        .succeeded();
    return GdalTools.raw(warped, "");
  }

  private static double agreement(byte[] one, byte[] other) {
    return IntStream.range(0, one.length)
        .filter(cell -> one[cell] != -1 && other[cell] != -1)
        .map(cell -> one[cell] == other[cell] ? 1 : 0)
        .average()
        .orElseThrow();
  }

  @Test
  void brightonLandsOnItsCheckpointsAndItsOrthophotosMapThoughTheRunWasBroken() throws IOException {
    Path photos = Needs.shared("flights/brighton/photos");
    Path site = folder.resolve("site");
    assertThat(run(photos, "site", "--map", "--masks", "--max-frames", 7).number("map", "frames"))
        .isEqualTo(7);
    Outcome rest =
        run(
            photos,
            "site",
            "--map",
            "--masks",
            "--preview",
            folder.resolve("look.jpg"),
            "--polygons",
            folder.resolve("regions.gpkg"));
    assertThat(rest.number("framesSegmented")).isEqualTo(11);
    assertThat(rest.number("map", "matchedFrames")).isEqualTo(18);
    assertThat(rest.number("map", "medianGapM")).isLessThan(0.3);
    assertThat(folder.resolve("regions.gpkg")).isNotEmptyFile();
    double[] errorsM = Placement.errorsM(site, Needs.shared("flights/brighton/checkpoints.csv"));
    assertThat(errorsM[errorsM.length / 2]).isLessThan(1.2);
    assertThat(errorsM[errorsM.length * 9 / 10]).isLessThan(2);

    GdalTools.assertValidCog(site.resolve("map.tif"));
    assertThat(
            GdalTools.info(site.resolve("picture.tif"), "-checksum")
                .json("coordinateSystem", "wkt")
                .toString())
        .contains("UTM zone 15N");
    Cli.run(
            "segment",
            Needs.shared("flights/brighton/orthophoto.tif"),
            "-o",
            folder.resolve("ortho.tif"))
        .succeeded();
    byte[] expected = onBrightonsGrid(folder.resolve("ortho.tif"));
    double single =
        IntStream.of(2, 5, 8, 11, 14)
            .mapToDouble(
                frame ->
                    agreement(
                        onBrightonsGrid(site.resolve("masks/%09d.tif".formatted(frame))), expected))
            .average()
            .orElseThrow();
    assertThat(agreement(onBrightonsGrid(site.resolve("map.tif")), expected))
        .isGreaterThan(0.85)
        .isGreaterThan(single);
  }

  @Test
  void canberrasDelayIsFoundFromItsLog() {
    Outcome run =
        run(
            Needs.shared("flights/canberra/photos"),
            "site",
            "--map",
            "--fov",
            63.35,
            "--mavlink",
            Needs.shared("flights/tlog/arduplane_2018_with_photos.tlog"));
    assertThat(run.number("map", "delayS")).isCloseTo(0.3, within(0.06));
    assertThat(run.number("map", "matchedFrames")).isGreaterThan(14);
    assertThat(run.number("map", "medianGapM")).isLessThan(1);
  }

  /**
   * On hills a footprint's corners do not tell where its inside lies, so this looks at the cameras
   * themselves.
   */
  @Test
  void tuniuLandsOnItsCheckpointsWithItsSurfaceModelAndLens() throws IOException {
    Path photos = Needs.shared("flights/tuniu/photos");
    Path heights = Needs.shared("flights/tuniu/dsm.tif");
    assertThat(run(photos, "site", "--map", "--dem", heights).number("map", "frames")).isEqualTo(4);
    List<String> names = Cli.names(photos);
    StoredCameras cameras = new StoredCameras(folder.resolve("site"), heights);
    double[] errorsM =
        Files.readAllLines(Needs.shared("flights/tuniu/checkpoints.csv")).stream()
            .skip(1)
            .map(line -> line.split(","))
            .mapToDouble(
                row ->
                    Placement.distanceM(
                        cameras.placeOf(
                            names.indexOf(row[0]),
                            Double.parseDouble(row[1]) / 1368,
                            Double.parseDouble(row[2]) / 912),
                        Double.parseDouble(row[3]),
                        Double.parseDouble(row[4])))
            .sorted()
            .toArray();
    assertThat(errorsM[errorsM.length / 2]).isLessThan(2);
  }

  /**
   * The logs hold the photos' own poses, each in its autopilot's conventions, and their times have
   * no zone.
   */
  @ParameterizedTest
  @ValueSource(strings = {"brighton_ardupilot", "brighton_px4_signed"})
  void aGimbalsLogPlacesPhotosAsTheirTagsDo(String name) throws IOException {
    Path bare = Files.createDirectory(folder.resolve("bare"));
    Path tagged = Files.createDirectory(folder.resolve("tagged"));
    for (String photo : List.of("DJI_0018.JPG", "DJI_0019.JPG", "DJI_0020.JPG", "DJI_0026.JPG")) {
      Files.copy(
          Files.copy(Needs.shared("flights/brighton/photos/" + photo), tagged.resolve(photo)),
          bare.resolve(photo));
    }
    Outcome.of(Needs.program("exiftool"), "-overwrite_original", "-gps:all=", "-xmp:all=", bare)
        .succeeded();
    List<Object> options = List.of("--fov", 80, "--gsd", 50);
    run(tagged, "byTags", options.toArray()).succeeded();
    run(
            bare,
            "byLog",
            "--mavlink",
            Needs.shared("flights/tlog/synthetic/" + name + ".tlog"),
            "--fov",
            80,
            "--gsd",
            50)
        .succeeded();
    Map<String, JsonNode> byLog = Placement.footprints(folder.resolve("byLog"));
    assertThat(byLog).hasSize(4);
    Placement.footprints(folder.resolve("byTags"))
        .forEach(
            (photo, feature) -> {
              double[] corner = Placement.placeOf(feature, 0, 0);
              assertThat(
                      Placement.distanceM(
                          Placement.placeOf(byLog.get(photo), 0, 0), corner[0], corner[1]))
                  .isLessThan(0.1);
            });
  }

  @Test
  void senseFlysTagsPlaceItsPhotos() {
    Outcome run = run(Needs.shared("flights/seneca/photos"), "site", "--map", "--gsd", 40);
    assertThat(run.number("map", "frames")).isEqualTo(8);
    assertThat(run.number("map", "matchedFrames")).isGreaterThan(3);
  }

  @Test
  void whatAMapLacksIsNamed() throws IOException {
    Path photos = Scene.picture(folder.resolve("photos/a.png")).getParent();
    Cli.run("run", photos, "--map").refused("-o DIR");
    run(photos, "site", "--mavlink", "flight.tlog").refused("flight.tlog", "udpin:HOST:PORT");
    assertThat(run(photos, "site", "--map").succeeded().err()).contains("--mavlink", "has no map");
    Files.writeString(folder.resolve("site/map.tif"), "mine");
    run(photos, "site", "--map").refused("map.tif", "--force");
  }
}
