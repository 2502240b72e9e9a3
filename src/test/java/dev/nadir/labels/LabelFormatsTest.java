package dev.nadir.labels;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.nadir.classes.LabelTable;
import dev.nadir.cli.Cli;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.raster.Raster;
import dev.nadir.teach.LessonClasses;
import dev.nadir.testing.Fuzz;
import dev.nadir.testing.GdalTools;
import dev.nadir.testing.Images;
import dev.nadir.testing.Needs;
import dev.nadir.testing.Outcome;
import dev.nadir.testing.Scene;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.function.IntUnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The same labels in many forms must each give a perfect model a perfect score. */
class LabelFormatsTest {
  private static final String ROOF = "16,8, 48,8, 48,32, 16,32";
  private static final String LABELME =
      """
      {"imageWidth": 96, "imageHeight": 64, "shapes": [
      {"label": "roof", "shape_type": "polygon", "points": [[16,8], [48,8], [48,32], [16,32]]},
      {"label": "lake", "shape_type": "rectangle", "points": [[96,64], [64,40]]}]}\
      """;

  /** The lake is in compressed run lengths, as pycocotools writes them. */
  private static final String COCO =
      """
      {"images": [{"id": 7, "file_name": "day\\\\a.png", "width": 96, "height": 64}],
      "categories": [{"id": 0, "name": "all"}, {"id": 4, "name": "roof"}, {"id": 9, "name": "lake"}],
      "annotations": [{"image_id": 7, "category_id": 4, "segmentation": [[%s]]},
      {"image_id": 7, "category_id": 9, "segmentation": {"size": [64, 96], "counts": "%s"}}]}\
      """
          .formatted(ROOF, "XQ4h0X10000000000000000000000000000000000000000000000000000000000000");

  private static final String CVAT =
      """
      <?xml version="1.0"?><annotations><image name="a.png" width="192" height="128">
      <mask label="lake" z_order="1" left="128" top="80" width="64" height="48" rle="0, 3072"/>
      <box label="roof" xtl="130" ytl="90" xbr="150" ybr="100"/>
      <box label="roof" xtl="40" ytl="8" xbr="88" ybr="72" rotation="90"/></image></annotations>\
      """;

  private static final String YOLO =
      "0 0.16667 0.125 0.5 0.125 0.5 0.5 0.16667 0.5\n1 0.66667 0.625 1 0.625 1 1 0.66667 1\n";

  @TempDir Path folder;
  private Path data;

  @BeforeEach
  void writeImage() {
    data = folder.resolve("data");
    Scene.picture(data.resolve("images/a.png"));
    Scene.model(folder.resolve("model.onnx"));
  }

  private Path write(String name, String text) throws IOException {
    Files.createDirectories(data.resolve(name).getParent());
    return Files.writeString(data.resolve(name), text);
  }

  private Path writeLabels(String name, IntUnaryOperator valueOfClass) {
    return Images.writeValues(
        data.resolve(name),
        Scene.WIDTH,
        Scene.HEIGHT,
        (x, y) -> valueOfClass.applyAsInt(Scene.classAt(x, y)));
  }

  private Outcome eval(Object... options) {
    return Cli.run(
        "eval", data, "--model", folder.resolve("model.onnx"), "--json", List.of(options));
  }

  private static void assertPerfect(Outcome scored) {
    assertThat(scored.number("miou")).isEqualTo(1);
    assertThat(scored.number("pixels")).isEqualTo(Scene.WIDTH * Scene.HEIGHT);
  }

  private void fuzz(Path damaged) throws IOException {
    LabelTable table = LabelTable.of(LessonClasses.named(List.of("background", "roof", "lake")));
    Dataset dataset = Dataset.open(data, ReadOptions.COLORS);
    try (Raster image = Raster.open(dataset.images().get(0))) {
      Fuzz.run(
          damaged,
          () ->
              LabelReader.forLabels(dataset, table)
                  .open(dataset.labels().get(0), image)
                  .read(image.bounds()));
    }
  }

  static Stream<Arguments> toolFiles() {
    return Stream.of(
        Arguments.of("labels/a.json", LABELME),
        Arguments.of("images/a.json", LABELME),
        Arguments.of("annotations/instances.json", COCO),
        Arguments.of("annotations.xml", CVAT),
        Arguments.of("labels/a.txt", YOLO));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("toolFiles")
  void aLabellingToolsFileIsReadWithItsUndrawnBackground(String name, String text)
      throws IOException {
    Files.writeString(folder.resolve("data.yaml"), "nc: 2\nnames:\n  0: roof\n  1: 'lake'\n");
    Path file = write(name, text);
    assertPerfect(eval());
    fuzz(file);
  }

  @Test
  void aModelsClassesCanComeFromTheAnnotations() throws IOException {
    write("annotations/instances.json", COCO);
    assertThat(
            Dataset.open(data, ReadOptions.COLORS)
                .tableFromAnnotations()
                .orElseThrow()
                .rows()
                .names())
        .containsExactly("background", "roof", "lake");
  }

  @Test
  void labelMesMasksAndCirclesCoverTheirPixels() throws IOException {
    byte[] png =
        Files.readAllBytes(
            Images.writeValues(folder.resolve("mask.png"), 40, 24, (x, y) -> x < 32 ? 1 : 0));
    write(
        "labels/a.json",
        """
        {"shapes": [{"label": "roof", "shape_type": "mask", "points": [[16,8], [55,31]], "mask": "%s"},
        {"label": "lake", "shape_type": "circle", "points": [[80,52], [80,62]]}]}\
        """
            .formatted(Base64.getEncoder().encodeToString(png)));
    Outcome scored = eval();
    assertThat(scored.number("classes", 1, "iou")).isEqualTo(1);
    assertThat(scored.number("classes", 2, "pixels")).isCloseTo(Math.PI * 100, within(5.0));
  }

  @ParameterizedTest
  @ValueSource(strings = {"shp", "gpkg", "kml", "kmz"})
  void gdalsVectorFilesAreReadInAnySystem(String extension) throws IOException {
    Files.delete(data.resolve("images/a.png"));
    Scene.geoTiff(data.resolve("images/a.tif"), "");
    Path ids =
        GdalTools.translate(
            writeLabels("../ids.png", id -> id), folder.resolve("ids.tif"), Scene.PLACE);
    Outcome.of(
            Needs.program("gdal_polygonize.py"), ids, folder.resolve("utm.gpkg"), "ground", "class")
        .succeeded();
    Path file = Files.createDirectory(data.resolve("labels")).resolve("site." + extension);
    Outcome.of(
            "ogr2ogr",
            "-t_srs",
            extension.startsWith("km") ? "EPSG:4326" : "EPSG:3035",
            file,
            folder.resolve("utm.gpkg"))
        .succeeded();
    assertPerfect(eval());
    if (!extension.equals("gpkg")) {
      fuzz(file);
    }
    if (extension.equals("shp")) {
      fuzz(file.resolveSibling("site.dbf"));
    }
  }

  @Test
  void xmlResolvesNoEntityAndNestsOnlySoDeep() throws IOException {
    write(
        "labels/a.kml",
        "<!DOCTYPE kml [<!ENTITY x SYSTEM \""
            + write("secret", "roof").toUri()
            + "\">]><kml>&x;</kml>");
    eval().refused("a.kml", "DOCTYPE");
    write("labels/a.kml", "<a>".repeat(5000));
    eval().refused("a.kml", "limit of 100");
    try (RandomAccessFile huge =
        new RandomAccessFile(data.resolve("labels/a.kml").toFile(), "rw")) {
      huge.setLength(300 << 20);
    }
    eval().refused("a.kml", "limit of 256 MB");
  }

  @Test
  void idsMayStartAnywhereIfTheListSaysSo() throws IOException {
    writeLabels("masks/a_mask.png", id -> id + 1);
    Outcome shifted = eval();
    assertThat(shifted.number("miou")).isZero();
    assertThat(shifted.json("notes").toString())
        .contains("id 3 belongs to no class", "under other classes");
    write("_classes.csv", "Pixel Value, Class\n1, background\n2, roof\n3, lake");
    assertPerfect(eval());
    writeLabels("../fromZero/a.png", id -> id);
    writeLabels("../fromOne/a.png", id -> id + 1);
    assertPerfect(eval("--predictions", folder.resolve("fromZero")));
    assertPerfect(eval("--predictions", folder.resolve("fromOne")));
  }

  @ParameterizedTest
  @ValueSource(strings = {"png", "jpg"})
  void whiteIsTheSecondOfTwoClasses(String extension) throws IOException {
    writeLabels("labels/a." + extension, id -> id == 1 ? 255 : 0);
    writeLabels("../nothing/a.png", id -> 0);
    write("classes.csv", "land\nhouse");
    Outcome scored = Cli.run("eval", data, "--predictions", folder.resolve("nothing"), "--json");
    assertThat(scored.json("classes", 1, "name")).isEqualTo("house");
    assertThat(scored.number("miou")).isEqualTo((1 - 32.0 * 24 / 96 / 64) / 2);
    assertThat(scored.err()).contains("every prediction is 'land'");
  }

  @Test
  void lossyColoursGetTheNearestClass() throws IOException {
    Scene.picture(data.resolve("labels/a.jpg"));
    write("labelmap.txt", "background:224,32,32::\nroof:32,224,32::\nlake:32,32,224::");
    Outcome scored = eval();
    assertThat(scored.number("miou")).isGreaterThan(0.99);
    assertThat(scored.number("pixels")).isGreaterThan(0.97 * Scene.WIDTH * Scene.HEIGHT);
    assertThat(scored.err()).contains("lossy");
  }

  @Test
  void labelsOfOneClassAreDoubtedUntilTheRestIsDeclared() {
    writeLabels("labels/a.png", id -> id == 1 ? 1 : 255);
    writeLabels("../roofs/a.png", id -> 1);
    assertThat(eval("--predictions", folder.resolve("roofs")).json("notes").toString())
        .contains("every label is 'roof'", "--background");
    assertThat(
            eval("--predictions", folder.resolve("roofs"), "--background", "Background")
                .number("classes", 1, "iou"))
        .isEqualTo(32.0 * 24 / 96 / 64);
    eval("--background", "moon").refused("moon", "not one of its classes");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"-tr 0.25 0.25 -t_srs EPSG:32634", "-te 499992 4999992 500104 5000072 -tr 8 8"})
  void labelsOnAnotherGridAreWarped(String warp) throws IOException {
    Files.delete(data.resolve("images/a.png"));
    Scene.geoTiff(data.resolve("images/a.tif"), "");
    Path ids =
        GdalTools.translate(
            writeLabels("../ids.png", id -> id), folder.resolve("ids.tif"), Scene.PLACE);
    Outcome.of(
            "gdalwarp",
            List.of(warp.split(" ")),
            ids,
            Files.createDirectory(data.resolve("labels")).resolve("a.tif"))
        .succeeded();
    Outcome scored = eval();
    assertPerfect(scored);
    assertThat(scored.err()).contains("another grid");
  }

  @ParameterizedTest
  @ValueSource(ints = {3, 5, 6, 7, 8})
  void theLabelsOfATurnedPhotoAreTurnedOrDoubted(int orientation) throws IOException {
    Files.delete(data.resolve("images/a.png"));
    Outcome.of(
            Needs.program("exiftool"),
            "-overwrite_original",
            "-n",
            "-Orientation=" + orientation,
            Scene.picture(data.resolve("a.jpg")))
        .succeeded();
    Files.delete(data.resolve("images"));
    writeLabels("a_mask.png", id -> id);
    if (orientation == 3) {
      assertThat(eval().succeeded().err()).contains("EXIF orientation");
    } else {
      assertThat(eval().number("miou")).isGreaterThan(0.97);
    }
  }
}
