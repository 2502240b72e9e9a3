package dev.nadir.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ai.onnx.proto.OnnxMl.ModelProto;
import dev.nadir.BadInputException;
import dev.nadir.classes.ClassList;
import dev.nadir.classes.LabelTable;
import dev.nadir.classes.LandClass;
import dev.nadir.testing.TestModel;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MetadataTest {
  @TempDir Path folder;

  private static Metadata metadataOf(ModelProto onnx) {
    return ModelFile.of("test", onnx).metadata();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "{\"0\": \"land\", \"1\": \"water\"}|0",
        "[\"land\", \"water\"]|0",
        "[[\"other\"], [\"land\", \"water\"]]|1",
        "{0: 'land', 1: \"water\", 255: 'no data'}|0",
        "['land', 'water']|0",
        "[{0: 'other'}, {0: 'land', 1: 'water'}]|1"
      })
  void readsClassNamesAsJsonOrPython(String text, int outputIndex) {
    assertThat(ClassNames.parse(text, outputIndex)).isEqualTo(Map.of(0, "land", 1, "water"));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "nadir.format|1.5",
        "nadir.trained|yes",
        "nadir.bands|[1.5]",
        "nadir.bands|[0, 1, 2]",
        "tile_size|8",
        "standardization_std|[1, 0, 1]",
        "nadir.label_table|[{\"name\": \"land\"}]"
      })
  void namesTheKeyOfAMalformedValue(String key, String value) {
    ModelProto onnx = TestModel.anySize().op("Relu").metadata(key, value).onnx();
    assertThatThrownBy(
            () -> {
              Metadata metadata = metadataOf(onnx);
              metadata.isTrained();
              metadata.bands();
              metadata.tilePx();
              metadata.normalisation();
              metadata.labelTable();
            })
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("a bad value for " + key);
  }

  @Test
  void storesALabelTableAndReadsItBack() {
    ClassList rows =
        new ClassList(List.of(new LandClass(0, "soil", 1), new LandClass(1, "any", 2)), List.of());
    LabelTable table = new LabelTable(rows, Map.of(1, List.of("soil", "grass")));
    ModelProto onnx = MetadataWriter.withLabelTable(TestModel.anySize().op("Relu").onnx(), table);
    assertThat(onnx.getMetadataProps(0).getValue())
        .startsWith("[{\"name\":\"soil\",\"color\":1,\"labelColor\":null,\"allows\":[]},");
    assertThat(metadataOf(onnx).labelTable()).contains(table);
  }

  /** A change in this text would make Nadir map finished folders again. */
  @Test
  void anMmdeployFolderKeepsItsFingerprint() throws IOException {
    TestModel.anySize().randomConv(3, 1, 3, 1).save(folder.resolve("n.onnx"));
    Files.writeString(folder.resolve("deploy.json"), "{\"models\": [{\"net\": \"n.onnx\"}]}");
    Files.writeString(
        folder.resolve("pipeline.json"),
        """
        {"pipeline": {"tasks": [
          {"transforms": [
            {"type": "Normalize", "mean": [1, 2.5, 3], "std": [4, 5, 6], "to_rgb": false}]},
          {"params": {"num_classes": 3}}]}}
        """);
    assertThat(Model.load(folder).fingerprint())
        .isEqualTo(
            "[74631e79798de556da1bf3236f952ad89262abb073d0ea09a0b91786aa918979, Optional.empty,"
                + " Optional.empty, Normalisation[mean=[3.0, 2.5, 1.0], std=[6.0, 5.0, 4.0],"
                + " bgr=true], 0]");
  }
}
