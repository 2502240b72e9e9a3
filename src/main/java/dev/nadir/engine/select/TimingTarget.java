package dev.nadir.engine.select;

import dev.nadir.engine.Engine;
import dev.nadir.engine.TimedNetwork;
import dev.nadir.kernels.Kernels;
import dev.nadir.message.Message;
import dev.nadir.message.Note;
import dev.nadir.model.Model;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/**
 * A network that is ready to be timed, with the facts that a report must give about it.
 *
 * @param trained false if its weights are random
 * @param precision in words, such as "int8" or "fp32+fp16"
 * @param kernels those of a rewritten model on the CPU
 * @param rewritten whether it is the graph as Nadir rewrites it, and not the file as it was written
 * @param plan the compiled network; empty on a device that builds no plans
 * @param loader loads the network in the given modes; the caller closes the result
 */
public record TimingTarget(
    String name,
    boolean trained,
    Device device,
    String precision,
    Optional<Kernels> kernels,
    boolean rewritten,
    Optional<byte[]> plan,
    List<Note> notes,
    Function<TimedNetwork.Modes, TimedNetwork> loader) {
  /** A model as Nadir runs it on one tile of this size. */
  public static TimingTarget forModel(Model model, EngineFactory engines, int width, int height) {
    try (Engine engine = engines.open(width, height, Workload.SINGLE_TILE)) {
      return new TimingTarget(
          model.name(),
          model.isTrained(),
          engines.device(),
          engine.precision().toString(),
          engine.kernels(),
          model.tensorRtPlan().isEmpty(),
          engines.lastPlanBytes(),
          engines.notes(),
          engine::loadForTiming);
    }
  }

  /** What runs where, and then the notes, as lines for a report. */
  public List<Message> describe(int threads) {
    String weights = trained ? "" : " (untrained: its weights are random)";
    String graph =
        rewritten
            ? "as rewritten by Nadir, with bytes in and scores before their last upsample out."
            : "as written.";
    List<Message> lines = new ArrayList<>();
    lines.add(
        Message.of("Model: " + name + weights + ", precision " + precision + ", timed " + graph));
    lines.add(Message.of("Device: " + device.describe(threads)));
    kernels.ifPresent(used -> lines.add(Message.of("Convolutions: " + used.describe() + ".")));
    notes.forEach(note -> lines.add(note.message()));
    return lines;
  }
}
