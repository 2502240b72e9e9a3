package dev.nadir.eval;

import dev.nadir.BadInputException;
import dev.nadir.classes.ClassList;
import dev.nadir.classes.LabelTable;
import dev.nadir.classes.LandClass;
import dev.nadir.labels.Labels;
import dev.nadir.pixels.Window;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;

/**
 * One numbering for the labels of any number of datasets. Each number, or code, stands for the set
 * of a model's classes that a label allows.
 *
 * <p>The first codes are the classes themselves. With the classes land, road and water, codes 0 to
 * 2 are those three, and a label that means "land or road" gets code 3. One thread adds codes.
 */
public final class LabelCodes {
  private final ClassList classes;
  private final List<BitSet> allowedByCode = new ArrayList<>();

  /** Starts with one code for each class. */
  public LabelCodes(ClassList classes) {
    this.classes = classes;
    for (int id = 0; id < classes.size(); id++) {
      BitSet one = new BitSet();
      one.set(id);
      allowedByCode.add(one);
    }
  }

  /**
   * Gives each row of a table its code. The result wraps labels that hold the table's ids, so that
   * they read as codes.
   *
   * @throws BadInputException naming {@code dataset}, if the table has a name that is no class
   */
  public UnaryOperator<Labels> add(LabelTable table, Path dataset) {
    List<String> missing = table.namesMissingFrom(classes);
    if (!missing.isEmpty()) {
      throw new BadInputException(
          dataset,
          "its class list names '"
              + missing.get(0)
              + "', which is not one of the model's classes: "
              + String.join(", ", classes.names())
              + ". Say which of those a label stands for in the list's column 'allows'");
    }
    byte[] codeById = new byte[256];
    Arrays.fill(codeById, (byte) LandClass.NO_DATA);
    for (LandClass row : table.rows().classes()) {
      BitSet allowed = new BitSet();
      table.namesAllowedBy(row).forEach(name -> allowed.set(classes.idOf(name).orElseThrow()));
      if (!allowedByCode.contains(allowed)) {
        if (count() == LandClass.NO_DATA) {
          throw new BadInputException(
              dataset,
              "the labels may have " + LandClass.NO_DATA + " meanings in all, and no more");
        }
        allowedByCode.add(allowed);
      }
      codeById[row.id()] = (byte) allowedByCode.indexOf(allowed);
    }
    return labels -> new RecodedLabels(labels, codeById);
  }

  /** The model's classes. */
  public ClassList classes() {
    return classes;
  }

  /** How many codes there are. */
  public int count() {
    return allowedByCode.size();
  }

  /** Whether a code allows a class. The code of an unlabelled pixel allows none. */
  public boolean allows(int code, int classId) {
    return code < count() && allowedByCode.get(code).get(classId);
  }

  /** A code in words, such as "land or vegetation". */
  public String name(int code) {
    return allowedByCode.get(code).stream()
        .mapToObj(id -> classes.classes().get(id).name())
        .collect(Collectors.joining(" or "));
  }

  private record RecodedLabels(Labels labels, byte[] codeById) implements Labels {
    @Override
    public byte[] read(Window window) {
      byte[] values = labels.read(window);
      for (int i = 0; i < values.length; i++) {
        values[i] = codeById[values[i] & 0xff];
      }
      return values;
    }

    @Override
    public void close() {
      labels.close();
    }
  }
}
