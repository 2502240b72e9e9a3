package dev.nadir.model;

import dev.nadir.BadInputException;
import dev.nadir.files.InputFile;
import java.nio.file.Files;
import java.nio.file.Path;

/** Names the kinds of model file that are not ONNX, and says how each is converted. */
final class OtherFormats {
  private OtherFormats() {}

  /** Refuses a file or a folder that its name shows to be of such a kind. */
  static void refuse(Path path) {
    String ending = Files.exists(path.resolve("saved_model.pb")) ? "pb" : InputFile.extension(path);
    String kindAndRemedy =
        switch (ending) {
          case "pt", "pth", "ckpt" ->
              "a PyTorch model; export it with torch.onnx.export, or for Ultralytics with: yolo"
                  + " export format=onnx";
          case "safetensors" ->
              "a model's weights without its graph; for a Hugging Face model, export its folder"
                  + " with: optimum-cli export onnx";
          case "h5", "hdf5", "keras" ->
              "a Keras model; export it with model.export(\"model.onnx\", format=\"onnx\")";
          case "pb", "tflite" -> "a TensorFlow model; convert it with: python -m tf2onnx.convert";
          default -> "";
        };
    if (!kindAndRemedy.isEmpty()) {
      throw new BadInputException(path, "is not an ONNX model, but " + kindAndRemedy);
    }
  }
}
