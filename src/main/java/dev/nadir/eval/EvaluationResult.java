package dev.nadir.eval;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonUnwrapped;
import dev.nadir.core.SegmentationInfo;
import dev.nadir.message.Message;
import dev.nadir.message.Note;
import dev.nadir.model.Model;
import dev.nadir.summary.EngineSummary;
import dev.nadir.summary.NoteSummary;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * What an {@link Evaluation} found.
 *
 * @param notes how the files were read, and why the scores may mislead
 * @param modelRun how the model ran; null if masks were scored
 * @param benchmark null for an ordinary dataset
 * @param publishedScore what the network's paper reports on that benchmark, such as "mIoU 77.84"
 */
public record EvaluationResult(
    int imageCount,
    ConfusionMatrix confusion,
    Scores scores,
    List<Note> notes,
    @Nullable ModelRun modelRun,
    @Nullable IsprsBenchmark benchmark,
    @Nullable String publishedScore) {
  /**
   * How a model was run on the images.
   *
   * @param tta test-time augmentation: whether each tile was run in four mirror images
   */
  public record ModelRun(
      Model model, SegmentationInfo segmentation, TestMethod method, boolean tta) {}

  /**
   * The result as JSON. {@code engine} and {@code tta} are absent if masks were scored. The notes
   * then stand here, where otherwise {@code engine} has them.
   *
   * @param protocol how the scores were measured, as sentences
   */
  public record Document(
      @JsonUnwrapped @Nullable EngineSummary engine,
      @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable Boolean tta,
      @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable List<String> notes,
      @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable List<NoteSummary> typedNotes,
      List<String> protocol,
      int images,
      @JsonUnwrapped Scores scores) {}

  /** The result as JSON. {@code wording} turns a message into the caller's text. */
  public Document toDocument(List<String> protocol, Function<Message, String> wording) {
    List<NoteSummary> worded = NoteSummary.of(notes, wording);
    if (modelRun == null) {
      return new Document(
          /* engine= */ null,
          /* tta= */ null,
          NoteSummary.texts(worded),
          worded,
          protocol,
          imageCount,
          scores);
    }
    EngineSummary engine =
        EngineSummary.of(modelRun.model(), modelRun.segmentation(), wording).withMoreNotes(worded);
    return new Document(
        engine,
        modelRun.tta(),
        /* notes= */ null,
        /* typedNotes= */ null,
        protocol,
        imageCount,
        scores);
  }
}
