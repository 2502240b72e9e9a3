package dev.nadir.labels;

import dev.nadir.classes.LabelTable;
import dev.nadir.message.Message;
import dev.nadir.message.Note;
import dev.nadir.message.Setting;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Collects what a user should know of how a dataset's labels were read. Each remark is made once,
 * of the first file that it holds for. One thread uses it.
 */
final class LabelNotes {
  private static final int MAX_UNKNOWN_VALUES = 4096;
  private static final int MAX_UNKNOWN_VALUES_NAMED = 3;

  private final Map<Message, Set<Path>> filesByRemark = new LinkedHashMap<>();
  private final Map<String, LabelReader.UnknownValue> unknownValues = new HashMap<>();

  /** The parts are those of {@link Message#of}. */
  void add(Path file, Object... remark) {
    filesByRemark.computeIfAbsent(Message.of(remark), first -> new LinkedHashSet<>()).add(file);
  }

  void addUnknown(LabelReader.UnknownValue found) {
    if (unknownValues.size() < MAX_UNKNOWN_VALUES || unknownValues.containsKey(found.value())) {
      unknownValues.merge(
          found.value(),
          found,
          (old, more) ->
              new LabelReader.UnknownValue(old.value(), old.file(), old.pixels() + more.pixels()));
    }
  }

  /** The most frequent first. */
  List<LabelReader.UnknownValue> unknownValues() {
    return unknownValues.values().stream()
        .sorted(Comparator.comparingLong(LabelReader.UnknownValue::pixels).reversed())
        .toList();
  }

  List<Note> toNotes(LabelTable table) {
    List<Note> notes = new ArrayList<>();
    filesByRemark.forEach(
        (remark, files) ->
            notes.add(
                Note.about(
                    files.iterator().next(),
                    Note.Kind.LABELS,
                    remark,
                    files.size() > 1
                        ? " (and so for " + (files.size() - 1) + " more files)"
                        : "")));
    for (LabelReader.UnknownValue unknown :
        unknownValues().stream().limit(MAX_UNKNOWN_VALUES_NAMED).toList()) {
      boolean isOnePastTheLast =
          !table.hasOwnIds() && unknown.value().equals("id " + table.rows().size());
      notes.add(
          Note.about(
              unknown.file(),
              Note.Kind.LABELS,
              "the " + unknown.value() + " belongs to no class; its ",
              unknown.pixels() + " pixels in the dataset count as unlabelled",
              isOnePastTheLast
                  ? Message.of(
                      ". If the ids start at 1, say so in the column 'id' of ",
                      Setting.CLASSES.to("FILE"))
                  : ""));
    }
    if (unknownValues.size() > MAX_UNKNOWN_VALUES_NAMED) {
      notes.add(
          Note.of(
              Note.Kind.LABELS,
              "so do rarer values, "
                  + (unknownValues.size() - MAX_UNKNOWN_VALUES_NAMED)
                  + " in all"));
    }
    return notes;
  }
}
