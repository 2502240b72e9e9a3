package dev.nadir.server.marks;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MarkFileTest {
  private static final String FORMAT_1 =
      """
      {"format":1,"marks":[{"id":"a","purpose":"stroke","name":"weed","parts":[[[1.0,2.0,3.5,4.0]]]}]}\
      """;

  @TempDir Path folder;

  @Test
  void aStoredFileOpensAndIsWrittenTheSameAgain() throws IOException {
    Path file = Files.writeString(folder.resolve("marks.json"), FORMAT_1);
    MarkFile marks = new MarkFile(folder);
    Mark stroke =
        new Mark("a", Mark.Purpose.STROKE, "weed", List.of(List.of(List.of(1.0, 2.0, 3.5, 4.0))));
    assertThat(marks.all()).containsExactly(stroke);
    marks.put(List.of(stroke));
    assertThat(file).hasContent(FORMAT_1);
  }

  @ParameterizedTest
  @CsvSource({":1, :2, later Nadir", "stroke, other, damaged", "marks, other, damaged"})
  void aFileThatCannotBeReadIsNamedAndLeftAsItIs(String original, String change, String words)
      throws IOException {
    String text = FORMAT_1.replace(original, change);
    Path file = Files.writeString(folder.resolve("marks.json"), text);
    assertThatThrownBy(() -> new MarkFile(folder).removeIf(mark -> true))
        .hasMessageContaining(words);
    assertThat(file).hasContent(text);
  }
}
