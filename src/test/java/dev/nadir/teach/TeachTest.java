package dev.nadir.teach;

import static org.assertj.core.api.Assertions.assertThat;

import ai.onnx.proto.OnnxMl.ModelProto;
import dev.nadir.cli.Cli;
import dev.nadir.testing.Images;
import dev.nadir.testing.Needs;
import dev.nadir.testing.Outcome;
import dev.nadir.testing.PlainRuntime;
import dev.nadir.testing.TestModel;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TeachTest {
  private static final int MAIZE = 0;
  private static final int LAVENDER = 1;
  private static final int FALLOW = 2;

  @TempDir Path folder;
  private Path image;
  private Path taught;
  private Path crops;

  @BeforeEach
  void writeInputs() throws IOException {
    image = Fields.image(folder);
    taught = folder.resolve("taught.onnx");
    crops =
        Files.writeString(folder.resolve("crops.csv"), "id,name\n0,maize\n1,lavender\n2,fallow\n");
  }

  private Outcome teach(Path strokes, Object... options) {
    return Cli.run(
        "teach", image, "--labels", strokes, "-o", taught, "--force", "--json", List.of(options));
  }

  private Outcome teach(List<Map<String, Object>> features, Object... options) {
    return teach(Fields.drawing(folder, features), options);
  }

  private byte[] mask(Object model, Object... options) {
    Path mask = folder.resolve("mask.png");
    Cli.run("segment", image, "-o", mask, "--force", "--model", model, List.of(options))
        .succeeded();
    return Images.values(mask);
  }

  private static List<Object> classNames(Outcome outcome) {
    return ((List<?>) outcome.json("classes"))
        .stream().<Object>map(row -> ((Map<?, ?>) row).get("name")).toList();
  }

  @Test
  void aClassListStartsAnewAndTheResultIsAnOrdinaryModelWithAnInt8Form() {
    Outcome lesson = teach(Fields.strokesOfEachCrop(folder), "--classes", crops);
    assertThat(classNames(lesson)).isEqualTo(Fields.CROPS);
    assertThat(lesson.number("classes", LAVENDER, "strokes")).isEqualTo(2);
    assertThat(lesson.number("classes", LAVENDER, "accuracy")).isGreaterThan(0.9);
    assertThat(lesson.json("int8Output")).isEqualTo(folder.resolve("taught.int8.onnx").toString());
    for (String precision : List.of("fp32", "int8")) {
      assertThat(Images.agreement(mask(taught, "--precision", precision), Fields.truth()))
          .as(precision)
          .isGreaterThan(0.93);
    }
    assertThat(Outcome.of(Needs.program("ogrinfo"), "-so", "-al", lesson.json("nextPlaces")).out())
        .contains("Geometry: Point", "Feature Count: 10", "Extent: (15.00");
  }

  @Test
  void aNewNameAddsAClassAndASecondLessonKeepsTheFirst() throws IOException {
    byte[] before = mask("dsanet32");
    Outcome first = teach(List.of(Fields.line("Lavender", 1, 0), Fields.line("LAVENDER", 0, 1)));
    assertThat(classNames(first))
        .containsExactly("building", "land", "road", "vegetation", "water", "Lavender");
    byte[] after = mask(taught);
    assertThat(Fields.share(after, LAVENDER, 5)).isGreaterThan(0.85);
    int classOfMaize = before[Fields.WIDTH * 64 + 64];
    assertThat(Fields.share(after, MAIZE, classOfMaize))
        .isGreaterThan(Fields.share(before, MAIZE, classOfMaize) - 0.1)
        .isGreaterThan(0.5);

    Path source = Files.move(taught, folder.resolve("first.onnx"));
    teach(List.of(Fields.line("Road", 2, 0), Fields.line("road", 1, 1)), "--model", source)
        .succeeded();
    byte[] again = mask(taught);
    assertThat(Fields.share(again, FALLOW, 2)).isGreaterThan(0.85);
    assertThat(Fields.share(again, LAVENDER, 5)).isGreaterThan(0.85);
  }

  @Test
  void strokesOfAClassThatWasRightChangeLittle() {
    image = Needs.shared("flights/brighton/orthophoto.tif");
    byte[] before = mask("dsanet32");
    int width = Images.read(folder.resolve("mask.png")).getWidth();
    Path painted =
        Images.writeValues(
            folder.resolve("painted.png"),
            width,
            before.length / width,
            (x, y) -> y % 300 < 2 && x % 400 < 60 && before[y * width + x] == 3 ? 3 : 255);
    teach(painted).succeeded();
    assertThat(Images.agreement(before, mask(taught))).isGreaterThan(0.98);
  }

  @Test
  void pointsLinesAndPolygonsTeachTheSameFromAGeoPackageInDegrees() {
    List<List<Double>> square =
        List.of(
            Fields.place(2.2, 0.2),
            Fields.place(2.8, 0.2),
            Fields.place(2.8, 0.8),
            Fields.place(2.2, 0.8),
            Fields.place(2.2, 0.2));
    List<List<Double>> points =
        List.of(Fields.place(0.5, 0.5), Fields.place(3.2, 0.7), Fields.place(2.8, 1.2));
    List<List<Double>> line = List.of(Fields.place(1.2, 0.2), Fields.place(1.8, 0.8));
    Path drawn =
        Fields.drawing(
            folder,
            List.of(
                Fields.feature(Map.of("crop", "Maize"), "MultiPoint", points),
                Fields.feature(Map.of("crop", "lavender"), "LineString", line),
                Fields.feature(Map.of("crop", " FALLOW"), "Polygon", List.of(square))));
    Path geoPackage = folder.resolve("strokes.gpkg");
    Outcome.of(Needs.program("ogr2ogr"), "-t_srs", "EPSG:4326", geoPackage, drawn).succeeded();
    teach(drawn, "--classes", crops, "--class-field", "crop").succeeded();
    byte[] fromGeoJson = mask(taught);
    teach(geoPackage, "--classes", crops, "--class-field", "crop").succeeded();
    assertThat(Images.agreement(fromGeoJson, Fields.truth())).isGreaterThan(0.85);
    assertThat(Images.agreement(fromGeoJson, mask(taught))).isGreaterThan(0.99);
  }

  @Test
  void aFolderOfLabelImagesTeachesAUsersOwnModelWhichPlainOnnxRuntimeRuns() throws IOException {
    Path dataset = folder.resolve("dataset");
    for (int crop : List.of(MAIZE, LAVENDER, FALLOW)) {
      Images.write(
          dataset.resolve("images/" + crop + ".png"), Fields.WIDTH, Fields.HEIGHT, Fields::colorAt);
      Images.writeValues(
          dataset.resolve("labels/" + crop + ".png"),
          Fields.WIDTH,
          Fields.HEIGHT,
          (x, y) -> y % Fields.FIELD_PX == 60 && Fields.cropAt(x, y) == crop ? crop : 255);
    }
    Files.copy(crops, dataset.resolve("classes.csv"));
    Path own =
        TestModel.anySize()
            .randomConv(3, 16, 3, 1)
            .op("Relu")
            .randomConv(16, 16, 3, 2)
            .op("Relu")
            .randomConv(16, 2, 1, 3)
            .save(folder.resolve("own.onnx"));
    Outcome lesson = Cli.run("teach", dataset, "--model", own, "-o", taught, "--json");
    assertThat(classNames(lesson)).isEqualTo(Fields.CROPS);
    assertThat(lesson.json("int8Output")).isNull();
    ModelProto onnx = ModelProto.parseFrom(Files.readAllBytes(taught));
    byte[] plain =
        PlainRuntime.run(onnx, Fields.WIDTH, Fields.HEIGHT, Fields::colorAt).argMax(false);
    assertThat(Images.agreement(plain, Fields.truth())).isGreaterThan(0.95);
    assertThat(Images.agreement(plain, mask(taught))).isGreaterThan(0.99);
  }

  @Test
  void classesThatLookAlikeGetAWarning() {
    Outcome lesson =
        teach(
            List.of(
                Fields.line("maize", 0, 0),
                Fields.line("maize", 2, 1),
                Fields.line("lavender", 3, 0),
                Fields.line("lavender", 1, 2)),
            "--classes",
            crops);
    assertThat(lesson.json("notes").toString()).contains("cannot tell", "'fallow' has no stroke");
  }

  @Test
  void badStrokesGetTheirCauseAndWriteNothing() {
    List<Double> middle = Fields.place(1.5, 1.5);
    teach(List.of()).refused("no strokes");
    teach(List.of(Fields.line("water", 40, 0))).refused("1 off the image", "coordinate system");
    teach(List.of(Fields.feature(Map.of("crop", "maize"), "Point", middle)))
        .refused("no field 'class'", "its fields are: crop", "--class-field");
    teach(List.of(Fields.line("", 0, 0))).refused("feature 1 has no class");
    teach(List.of(Fields.line("water", 0, 0), Fields.line("road", 0, 0)))
        .refused("same stroke with two classes");
    teach(List.of(Fields.line("water, road", 0, 0))).refused("has two classes");
    teach(List.of(Fields.line("rice", 0, 0)), "--classes", crops).refused("'rice'", "class list");
    teach(List.of(Fields.line("maize", 0, 0)), "--classes", crops).refused("at least two");
    Cli.run("teach", image, "-o", taught).refused("--labels");
    image =
        Fields.georeferenced(
            Images.writeArgb(
                folder.resolve("holed.png"),
                Fields.WIDTH,
                Fields.HEIGHT,
                (x, y) -> x < Fields.FIELD_PX ? 0 : 0xff808080));
    teach(List.of(Fields.line("water", 0, 0))).refused("1 on no-data");
    assertThat(Cli.names(folder)).noneMatch(name -> name.contains("taught"));
  }

  @Test
  void aRecordOfALaterFormatStillMapsButIsNotTaughtAgain() throws IOException {
    Path strokes = Fields.strokesOfEachCrop(folder);
    teach(strokes, "--classes", crops).succeeded();
    ModelProto.Builder onnx = ModelProto.parseFrom(Files.readAllBytes(taught)).toBuilder();
    var record =
        onnx.getMetadataPropsBuilderList().stream()
            .filter(entry -> entry.getKey().equals("nadir.taught"))
            .findFirst()
            .orElseThrow();
    assertThat(record.getValue()).contains("dsanet32", "farm.tif", "lavender");
    record.setValue(record.getValue().replaceFirst("\"format\": ?1", "\"format\":2"));
    Path later = Files.write(folder.resolve("later.onnx"), onnx.build().toByteArray());
    assertThat(Images.agreement(mask(later), Fields.truth())).isGreaterThan(0.93);
    teach(strokes, "--model", later).refused("a later Nadir");
  }
}
