package dev.nadir.core;

import ai.onnx.proto.OnnxMl.ValueInfoProto;
import dev.nadir.graph.spec.OutputSpec;
import dev.nadir.graph.spec.ScoreKind;
import dev.nadir.message.Note;
import dev.nadir.message.Setting;
import dev.nadir.model.Model;
import dev.nadir.model.MultiLabel;
import java.util.ArrayList;
import java.util.List;

/** What a user should know about a model, whatever image it maps. */
public final class ModelNotes {
  private ModelNotes() {}

  /** The notes for a model. Most models have none. */
  public static List<Note> of(Model model) {
    List<Note> notes = new ArrayList<>();
    if (!model.isTrained()) {
      notes.add(
          Note.of(
              Note.Kind.MODEL,
              model.name() + " is untrained: its weights are random, and its masks mean nothing"));
    }
    List<ValueInfoProto> outputs = model.file().onnx().getGraph().getOutputList();
    if (outputs.size() > 1 && !model.outputWasChosen()) {
      notes.add(
          Note.of(
              Note.Kind.MODEL,
              model.name() + " has " + outputs.size() + " outputs; taking '",
              outputs.get(0).getName(),
              "' (",
              Setting.MODEL_OUTPUT,
              " chooses)"));
    }
    return notes;
  }

  /** What a user should know about how a model's output is read. */
  static List<Note> of(Model model, OutputSpec output) {
    if (output.isMultiLabel()) {
      return List.of(
          Note.of(
              Note.Kind.MODEL,
              model.name()
                  + " judges each class by itself, so a pixel that has none gets class 0, and the"
                  + " model's classes count from 1. With ",
              Setting.THRESHOLD.to("none"),
              " the best channel always wins."));
    }
    if (output.channels() > 1 && MultiLabel.mayBeTrueOf(model)) {
      return List.of(
          Note.of(
              Note.Kind.MODEL,
              model.name()
                  + " ends in sigmoids, as a multi-label model does, and every pixel gets its best"
                  + " channel. If none of them is the background, add ",
              Setting.THRESHOLD.to(ScoreKind.DEFAULT_THRESHOLD),
              "."));
    }
    return List.of();
  }
}
