package dev.nadir.certify;

import ai.onnx.proto.OnnxMl.ModelProto;
import com.fasterxml.jackson.annotation.JsonInclude;
import dev.nadir.bench.BenchFrames;
import dev.nadir.core.SegmentationCore;
import dev.nadir.core.SegmentationInfo;
import dev.nadir.engine.ClassAgreement;
import dev.nadir.engine.select.EngineFactory;
import dev.nadir.message.Progress;
import dev.nadir.model.Model;
import dev.nadir.options.SegmentOptions;
import dev.nadir.photo.LocatedImage;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The section of a certificate on whether the masks were right, so that a fast but wrong engine
 * cannot pass. Some of the timed masks are compared with those of the same model in FP32 on the
 * CPU.
 *
 * @param sampled how many masks were compared; 0 if the model has no FP32 ONNX file
 * @param leastAgreement the share of pixels that matched, in the worst of them
 * @param neededAgreement the share that the run's precision must reach
 */
@JsonInclude(JsonInclude.Include.NON_NULL)
public record MaskCheck(
    @Nullable Integer sampled, @Nullable Double leastAgreement, @Nullable Double neededAgreement) {
  /** There were no masks, as with a saved trace. */
  public static final MaskCheck NO_MASKS = new MaskCheck(null, null, null);

  /** How many masks are checked, spread evenly over the run. */
  private static final int SAMPLES = 12;

  /** One of the timed masks, with what it was made from. */
  @FunctionalInterface
  public interface Sample {
    /** The share of its pixels to which the reference gives the same class. */
    double agreementWith(SegmentationCore reference);

    static Sample ofFrame(LocatedImage frame, byte[] mask) {
      return reference -> {
        byte[] expected = new byte[mask.length];
        reference.segmentInto(
            frame, reference.options(), BenchFrames.sinks(frame.image(), expected), Progress.NONE);
        return shareOfEqualPixels(mask, expected);
      };
    }
  }

  /** Whether another sample is due, when this share of the run is done. */
  static boolean wantsSample(double shareDone, int samplesSoFar) {
    return shareDone * (SAMPLES - 1) >= samplesSoFar;
  }

  /** Checks the sampled masks of a run. */
  static MaskCheck of(
      List<Sample> masks, Model model, SegmentOptions options, SegmentationInfo segmentation) {
    ModelProto onnx = model.file().onnx();
    if (model.file().isQuantized() || onnx.getGraph().getNodeCount() == 0) {
      return new MaskCheck(0, /* leastAgreement= */ null, /* neededAgreement= */ null);
    }
    // The ONNX graph alone, without any plan that the model was loaded from.
    Model fp32 =
        Model.inMemory(model.name(), onnx)
            .withOutput(onnx.getGraph().getOutput(model.outputIndex()).getName())
            .withNormalisation(model.normalisation());
    SegmentOptions.Builder sameTiles = EngineFactory.referenceOptions(options);
    // Tiles that were shaped for a frame get the same shape again, unless a size is given.
    if (!options.whole() && segmentation.tile().width() == segmentation.tile().height()) {
      sameTiles.tilePx(segmentation.tile().width()).overlapPx(segmentation.tile().overlapPx());
    }
    double leastAgreement = 1;
    try (SegmentationCore reference = SegmentationCore.open(fp32, sameTiles.build())) {
      for (Sample sample : masks) {
        leastAgreement = Math.min(leastAgreement, sample.agreementWith(reference));
      }
    }
    return new MaskCheck(
        masks.size(), leastAgreement, ClassAgreement.neededShare(segmentation.precision()));
  }

  private static double shareOfEqualPixels(byte[] mask, byte[] expected) {
    long equal =
        IntStream.range(0, mask.length).filter(pixel -> mask[pixel] == expected[pixel]).count();
    return (double) equal / mask.length;
  }
}
