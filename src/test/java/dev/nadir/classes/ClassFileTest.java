package dev.nadir.classes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.nadir.BadInputException;
import dev.nadir.core.SegmentationCore;
import dev.nadir.model.Model;
import dev.nadir.testing.Fuzz;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ClassFileTest {
  @TempDir Path folder;

  private ClassList read(String text, Charset charset) throws IOException {
    return ClassFile.read(Files.writeString(folder.resolve("classes.csv"), text, charset));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "id,name,color,remarks\n0,forêt,#0a141e,tall\n1,sea,#0000ff\n",
        "\uFEFFId;Name;Colour\r\n1;sea;0,0,255\r\n;;\r\n0;forêt;10,20,30\r\n",
        "My classes\n\n# a comment\nname\tcolor\nforêt \t10 20 30\n# another\nsea\t0000FF",
        "color,name\n#0A141E,\"forêt\"\n\"(0, 0, 255)\",sea\n"
      })
  void readsATableAsPeopleSaveIt(String text) throws IOException {
    for (Charset charset :
        List.of(StandardCharsets.UTF_8, StandardCharsets.UTF_16, StandardCharsets.UTF_16LE)) {
      assertThat(read(text, charset))
          .isEqualTo(
              new ClassList(
                  List.of(new LandClass(0, "forêt", 0x0a141e), new LandClass(1, "sea", 0xff)),
                  List.of(0x0a141e, 0xff)));
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "name,color/a,red/b,#000000|line 2: 'red' is not a colour",
        "name,color/a,1,2,3/b,4,5,6|line 2: has more cells",
        "id,name/1,a/256,b|line 3: the id is '256'",
        "name/a/a|line 3: each class needs",
        "name,colr/a,/b,|'colr' is unknown",
        "id,nmae,color/0,a,#000001|has no header",
        "name/a|lists 1 classes",
        "name,color/a,#000001/b,#000001|two classes have"
      })
  void namesAMistakeWithItsLine(String lines, String message) {
    assertThatThrownBy(() -> read(lines.replace('/', '\n'), StandardCharsets.UTF_8))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(message);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "soil or grass",
        "Soil OR grass",
        "soil|grass",
        "\"soil, grass\"",
        " soil + grass ",
        "soil;grass;"
      })
  void aRowThatAllowsSeveralClassesIsNoClassItself(String cell) throws IOException {
    Path file =
        Files.writeString(
            folder.resolve("classes.csv"), "name,allows\nother," + cell + "\nsoil,\ngrass\n");
    assertThat(ClassFile.read(file).names()).containsExactly("soil", "grass");
    assertThat(ClassFile.read(file).classes().get(1).id()).isEqualTo(1);
    assertThat(ClassFile.readLabels(file).allowedClasses().get(0))
        .usingElementComparator(String.CASE_INSENSITIVE_ORDER)
        .containsExactly("soil", "grass");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "forêt\nsea\n",
        "__ignore__\nforêt\n\nsea",
        "1 forêt\n2 sea",
        "20: sea\n10: forêt",
        "forêt,0\nsea,255",
        "Pixel Value, Class\n0, forêt\n1, sea",
        "class;class_name\n2;sea\n1;forêt",
        "id, label\n0, \"forêt\"\n1, \"sea\"",
        "name,r,g,b\nforêt,10,20,30\nsea,0,0,255",
        "# label:color_rgb:parts:actions\nforêt:10,20,30::\nsea:0,0,255::",
        "10 20 30\tforêt\n0 0 255\tsea",
        "class,hex\nforêt,#0a141e\nsea,#0000ff"
      })
  void readsTheListsOfOtherTools(String text) throws IOException {
    for (Charset charset : List.of(StandardCharsets.UTF_8, Charset.forName("windows-1252"))) {
      ClassList classes = read(text, charset);
      assertThat(classes.names()).containsExactly("forêt", "sea");
      assertThat(classes.labelColors())
          .isEqualTo(text.matches("(?s).*(30|#0a).*") ? List.of(0x0a141e, 0xff) : List.of());
    }
  }

  @Test
  void theBundledModelHasTheClassesOfTheDubaiList() {
    assertThat(SegmentationCore.classesOf(Model.named("dsanet32")))
        .isEqualTo(ClassFile.read(Path.of("engines/dubai-classes.csv")))
        .isEqualTo(ClassFile.read(Path.of("engines/classes.csv")));
  }

  @Test
  void aFuzzedListIsReadOrRefused() throws IOException {
    Path file = Files.copy(Path.of("engines/classes.csv"), folder.resolve("classes.csv"));
    Fuzz.run(file, () -> ClassFile.read(file));
  }
}
