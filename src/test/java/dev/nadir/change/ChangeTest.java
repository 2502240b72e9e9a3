package dev.nadir.change;

import static org.assertj.core.api.Assertions.assertThat;

import dev.nadir.cli.Cli;
import dev.nadir.testing.GdalTools;
import dev.nadir.testing.Images;
import dev.nadir.testing.Needs;
import dev.nadir.testing.Outcome;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ChangeTest {
  private static final int FLOOD_RADIUS_PX = 130;

  @TempDir Path folder;

  private final Path before = Needs.shared("flights/brighton/orthophoto.tif");

  /** The orthophoto, of 10 cm pixels, cropped by 101 x 37, 8 % brighter and 1.2 m off. */
  private Path laterCopy(boolean flooded) {
    BufferedImage pixels =
        Images.read(
            GdalTools.translate(
                before,
                folder.resolve("crop.png"),
                "-b 1 -b 2 -b 3 -srcwin 101 37 972 943 -scale 0 255 0 275.4"));
    Random ripples = new Random(1);
    Path picture =
        Images.write(
            folder.resolve("later.png"),
            972,
            943,
            (x, y) ->
                flooded && Math.hypot(x - 420, y - 400) < FLOOD_RADIUS_PX
                    ? 0x465850 + 0x010101 * ripples.nextInt(5)
                    : pixels.getRGB(x, y));
    double west = GdalTools.info(before).number("geoTransform", 0) + 10.1 + 0.85;
    double north = GdalTools.info(before).number("geoTransform", 3) - 3.7 - 0.85;
    return GdalTools.translate(
        picture,
        folder.resolve("later.tif"),
        "-a_nodata 0 -a_srs EPSG:32615 -a_ullr "
            + west
            + " "
            + north
            + " "
            + (west + 97.2)
            + " "
            + (north - 94.3));
  }

  @Test
  void aCopyThatIsCroppedBrighterAndShiftedHasNotChanged() {
    Outcome result =
        Cli.run("change", before, laterCopy(false), "-o", folder.resolve("c.tif"), "--json");
    assertThat(result.number("shiftM")).isBetween(1.1, 1.3);
    assertThat(result.number("changedM2") / result.number("comparedM2")).isLessThan(0.005);
    assertThat(Cli.names(folder)).noneMatch(name -> name.startsWith("nadir-"));
  }

  @Test
  void aFloodIsFoundInAnotherSystemAndPixelSizeAndIsReported() throws IOException {
    Path after = folder.resolve("degrees.tif");
    Outcome.of(
            Needs.program("gdalwarp"),
            "-q",
            "-t_srs",
            "EPSG:4326",
            "-r",
            "cubic",
            "-ts",
            700,
            0,
            laterCopy(true),
            after)
        .succeeded();
    Path changes = folder.resolve("c.tif");
    Outcome result = Cli.run("change", before, after, "-o", changes, "--json");
    double floodM2 = Math.PI * Math.pow(0.1 * FLOOD_RADIUS_PX, 2);
    assertThat(result.number("changedM2")).isBetween(0.8 * floodM2, 1.2 * floodM2);
    assertThat(result.json("transitions", 0, "to")).isEqualTo("water");

    double x = GdalTools.info(before).number("geoTransform", 0) + 10.1 + 42;
    double y = GdalTools.info(before).number("geoTransform", 3) - 3.7 - 40;
    assertThat(Outcome.of("gdallocationinfo", "-valonly", "-geoloc", changes, x, y).out().strip())
        .matches("[1-9]");
    Cli.run("report", changes, "-o", folder.resolve("r.html"), folder.resolve("r.geojson"))
        .succeeded();
    assertThat(Files.readString(folder.resolve("r.html")))
        .contains(
            "Before: orthophoto.tif",
            "After: degrees.tif",
            "vegetation to water",
            "was moved by 1.");
    assertThat(Files.readString(folder.resolve("r.geojson")))
        .contains("to water")
        .doesNotContain("no change");
    assertThat(
            Cli.run("change", before, after, "-o", changes, "--force", "--min-area", 1000, "--json")
                .number("changedM2"))
        .isZero();
  }

  @Test
  void imagesThatCannotBeComparedAreRefusedOrDoubted() {
    Path output = folder.resolve("c.tif");
    Cli.run("change", before, Needs.shared("rasters/aerial_15cm_alpha.tif"), "-o", output)
        .refused("none of the ground");
    Cli.run(
            "change",
            before,
            Images.write(folder.resolve("plain.png"), 90, 90, Images.patches(1, 9)),
            "-o",
            output)
        .refused("plain.png", "no georeference");
    Path unrelated =
        GdalTools.translate(
            Images.write(folder.resolve("other.png"), 900, 900, Images.patches(1, 9)),
            folder.resolve("other.tif"),
            "-a_srs EPSG:32615 -a_ullr " + corner(0, 0) + " " + corner(90, -90));
    assertThat(Cli.run("change", before, unrelated, "-o", output).succeeded().out())
        .contains("changes along edges may be false");
  }

  private String corner(double eastM, double northM) {
    Outcome info = GdalTools.info(before);
    return (info.number("geoTransform", 0) + eastM)
        + " "
        + (info.number("geoTransform", 3) + northM);
  }
}
