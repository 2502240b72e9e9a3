package dev.nadir.summary;

import dev.nadir.core.SegmentationInfo;
import dev.nadir.kernels.Kernels;
import dev.nadir.message.Message;
import dev.nadir.model.Model;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What ran. Every result begins with these fields.
 *
 * @param trained false for a model whose weights are random
 * @param calibrated whether the model's confidence was fitted to its accuracy
 * @param kernels the name of those that computed the convolutions; null if that was not on the CPU
 * @param device the name of the device profile
 * @param notes the choices that were made, and whatever may make the map wrong, as sentences
 * @param typedNotes the same notes, with their kinds
 */
public record EngineSummary(
    String model,
    boolean trained,
    boolean calibrated,
    String backend,
    String precision,
    @Nullable String kernels,
    String device,
    List<String> notes,
    List<NoteSummary> typedNotes) {
  /** Summarises a run. {@code wording} turns a message into the caller's text. */
  public static EngineSummary of(
      Model model, SegmentationInfo run, Function<Message, String> wording) {
    List<NoteSummary> notes = NoteSummary.of(run.notes(), wording);
    return new EngineSummary(
        model.name(),
        model.isTrained(),
        model.file().metadata().isCalibrated(),
        run.backend().toString(),
        run.precision().toString(),
        run.kernels().map(Kernels::toString).orElse(null),
        run.device(),
        NoteSummary.texts(notes),
        notes);
  }

  /** The same, with the model called by another name. */
  public EngineSummary withModelName(String name) {
    return new EngineSummary(
        name, trained, calibrated, backend, precision, kernels, device, notes, typedNotes);
  }

  /** The same, with these notes after its own. */
  public EngineSummary withMoreNotes(List<NoteSummary> more) {
    List<NoteSummary> all = Stream.concat(typedNotes.stream(), more.stream()).distinct().toList();
    return new EngineSummary(
        model,
        trained,
        calibrated,
        backend,
        precision,
        kernels,
        device,
        NoteSummary.texts(all),
        all);
  }
}
