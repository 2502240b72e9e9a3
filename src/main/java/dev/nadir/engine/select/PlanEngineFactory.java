package dev.nadir.engine.select;

import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import dev.nadir.BadInputException;
import dev.nadir.NadirException;
import dev.nadir.engine.Backend;
import dev.nadir.engine.CheckedPlan;
import dev.nadir.engine.Engine;
import dev.nadir.engine.Precision;
import dev.nadir.engine.tensorrt.TensorRtEngine;
import dev.nadir.graph.spec.BatchShape;
import dev.nadir.graph.spec.InputSpec;
import dev.nadir.graph.spec.OutputSpec;
import dev.nadir.message.Message;
import dev.nadir.message.Note;
import dev.nadir.message.Setting;
import dev.nadir.model.Model;
import dev.nadir.options.SegmentOptions;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Opens a TensorRT plan that the user built. Its tile size and precision were fixed by that build.
 */
final class PlanEngineFactory implements EngineFactory {
  private final Model model;
  private final byte[] plan;
  private final GpuDevice device;
  private final BatchShape batch;
  private final OutputSpec outputSpec;

  PlanEngineFactory(Model model, byte[] plan, SegmentOptions options) {
    if (options.backend() == Backend.CPU || options.precision() != Precision.AUTO) {
      throw new BadInputException(
          model.name(),
          Message.of(
              "is a TensorRT plan, whose back end and precision were fixed when it was built; ",
              "leave out ",
              Setting.BACKEND,
              " and ",
              Setting.PRECISION));
    }
    this.model = model;
    this.plan = plan;
    this.device = PlanBackend.device(options);
    try (TensorRtEngine trial = TensorRtEngine.openUserPlan(model, plan, device.trialSettings())) {
      batch = trial.batchShape();
      outputSpec = trial.userPlanOutputSpec();
    } catch (BadInputException e) {
      throw e;
    } catch (NadirException e) {
      throw new BadInputException(
          model.name(),
          Message.of(
              e,
              "\nA plan runs only with the TensorRT version and the kind of GPU that built it; ",
              "give the ONNX file instead."),
          e);
    }
  }

  @Override
  public Device device() {
    return device;
  }

  @Override
  public InputSpec input() {
    return new InputSpec(
        "",
        DataType.UINT8,
        /* channelsLast= */ true,
        model.pixelFormat().bands(),
        batch.tiles(),
        batch.width(),
        batch.height());
  }

  @Override
  public int sizeMultiple() {
    return 1;
  }

  @Override
  public OutputSpec outputSpec(int width, int height) {
    return outputSpec;
  }

  @Override
  public Engine open(int width, int height, Workload workload) {
    return TensorRtEngine.openUserPlan(model, plan, device.settingsFor(workload));
  }

  @Override
  public List<Note> notes() {
    Note unchecked =
        Note.of(
            Note.Kind.ENGINE,
            "The plan runs in the precision that it was built in, ",
            "and was not checked against the CPU.");
    return Stream.concat(Stream.of(unchecked), device.notes().stream()).toList();
  }

  @Override
  public Optional<CheckedPlan> lastCheckedPlan() {
    return Optional.empty();
  }

  @Override
  public Optional<byte[]> lastPlanBytes() {
    return Optional.of(plan);
  }
}
