package dev.nadir.eval;

import dev.nadir.files.Csv;
import dev.nadir.files.InputFile;
import dev.nadir.files.OutputFile;
import dev.nadir.json.Json;
import dev.nadir.labels.Dataset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * The folder that an evaluation is written to: {@code scores.json}, {@code confusion.csv}, and a
 * picture of each image's errors in {@code errors/}.
 *
 * @param overwrite whether existing files may be replaced
 */
public record EvaluationFiles(Path folder, boolean overwrite) {
  private static final String SCORES = "scores.json";
  private static final String CONFUSION = "confusion.csv";
  private static final String ERRORS = "errors";

  /**
   * Creates the folders, and refuses any file that cannot be written, before the slow work starts.
   */
  void prepare(Dataset dataset) {
    OutputFile.createFolder(folder);
    OutputFile.createFolder(folder.resolve(ERRORS));
    OutputFile.reserve(folder.resolve(SCORES), overwrite).close();
    OutputFile.reserve(folder.resolve(CONFUSION), overwrite).close();
    for (Path image : dataset.images()) {
      OutputFile.reserve(errorPictureOf(image), overwrite).close();
    }
  }

  void writeErrorPicture(Path image, byte[] png) {
    OutputFile.write(errorPictureOf(image), overwrite, png);
  }

  private Path errorPictureOf(Path image) {
    return folder.resolve(ERRORS).resolve(InputFile.stem(image) + ".png");
  }

  /** Writes the scores and the confusion matrix. */
  public void writeScores(EvaluationResult.Document document, ConfusionMatrix confusion) {
    writeText(CONFUSION, toCsv(confusion));
    writeText(SCORES, Json.write(document) + "\n");
  }

  private void writeText(String name, String text) {
    OutputFile.write(folder.resolve(name), overwrite, text.getBytes(StandardCharsets.UTF_8));
  }

  /**
   * A row for each label, and a column for each prediction. A label of several classes gets a row
   * only if it occurs.
   */
  private static String toCsv(ConfusionMatrix confusion) {
    LabelCodes codes = confusion.codes();
    List<String> header = new ArrayList<>(List.of("label \\ prediction"));
    header.addAll(codes.classes().names());
    header.add("none");
    List<List<?>> rows = new ArrayList<>();
    rows.add(header);
    for (int code = 0; code < codes.count(); code++) {
      List<Long> counts = confusion.row(code);
      if (code < codes.classes().size() || counts.stream().anyMatch(count -> count > 0)) {
        List<Object> row = new ArrayList<>(counts);
        row.add(0, codes.name(code));
        rows.add(row);
      }
    }
    return Csv.format(rows);
  }
}
