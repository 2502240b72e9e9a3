package dev.nadir.labels;

import dev.nadir.BadInputException;
import dev.nadir.classes.ClassList;
import dev.nadir.classes.LabelTable;
import dev.nadir.classes.LandClass;
import dev.nadir.message.Message;
import dev.nadir.message.Setting;
import dev.nadir.raster.RgbImage;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * How a set of label images marks its classes: by ids, by colours, or as black and white.
 *
 * <p>One file may not show which. In a palette image either the indices or the colours may be the
 * labels, and an image may hold only one class. So the choice is made once for the whole set.
 */
final class LabelCoding {
  /**
   * What {@link #rowOf} gives for a value that belongs to no class, and is not the usual mark of an
   * unlabelled pixel.
   */
  static final int UNKNOWN = -1;

  /** The RGB of the grey level 1. An image of ids reads as multiples of this value. */
  private static final int GREY = 0x010101;

  private static final int WHITE = 0xffffff;

  /** How far lossy compression moves the colour inside a region, and at its edge. */
  private static final int INNER_ERROR = 12;

  private static final int EDGE_ERROR = 96;

  /**
   * In a lossy image of black and white, at least this share of the pixels is nearly one of them.
   */
  private static final double MIN_PURE_SHARE = 0.8;

  /** What the images are for. */
  enum Use {
    LABELS,
    /** A model's masks, which may count the classes from 0 whatever the table's ids are. */
    PREDICTIONS,
    /** Strokes, in which 255 is always unpainted. */
    STROKES
  }

  enum Kind {
    IDS,
    COLORS,
    BLACK_AND_WHITE
  }

  private final List<Integer> colors;
  private final List<Integer> ids;
  private final Kind kind;
  private final Set<Path> lossyFiles = new LinkedHashSet<>();

  /** Looks through every image. */
  LabelCoding(List<Path> images, LabelTable table, Use use) {
    colors = table.rows().labelColors();
    int rowCount = table.rows().size();
    boolean showsColors = false;
    boolean showsWhite = false;
    boolean showsOwnIds = use != Use.PREDICTIONS;
    boolean onlyBlackAndWhite = rowCount == 2 && use != Use.STROKES;
    for (Path image : images) {
      LabelValues values = LabelValues.read(image, rowCount);
      int tolerance = values.isLossy() ? INNER_ERROR : 0;
      if (values.isLossy()) {
        lossyFiles.add(image);
      }
      showsColors |=
          values.pixelsWhere(
                  value -> isDistinctive(LabelValues.colorOf(value, values.palette()), tolerance))
              > 0;
      showsOwnIds |=
          values.pixelsWhere(
                  value -> value / GREY >= rowCount && table.labelIds().contains(value / GREY))
              > 0;
      long white = values.pixelsWhere(value -> LabelValues.distance(value, WHITE) <= tolerance);
      long black = values.pixelsWhere(value -> LabelValues.distance(value, 0) <= tolerance);
      showsWhite |= white > 0;
      onlyBlackAndWhite &=
          white + black
              >= (values.isLossy() ? MIN_PURE_SHARE : 1) * values.pixelsWhere(value -> true);
    }
    ids = showsOwnIds ? table.labelIds() : LabelTable.of(table.rows()).labelIds();
    if (showsColors) {
      kind = Kind.COLORS;
    } else {
      kind = onlyBlackAndWhite && showsWhite ? Kind.BLACK_AND_WHITE : Kind.IDS;
    }
  }

  /** Some label colours prove nothing: black is also id 0, and white is also the id of no label. */
  private boolean isDistinctive(int color, int tolerance) {
    return colors.stream()
        .filter(known -> known % GREY != 0 || known / GREY >= colors.size())
        .filter(known -> known != LabelTable.NO_COLOR && (known != WHITE || colors.size() == 2))
        .anyMatch(known -> LabelValues.distance(known, color) <= tolerance);
  }

  Kind kind() {
    return kind;
  }

  boolean isLossy(Path image) {
    return lossyFiles.contains(image);
  }

  /** The table's row for a value of an image, {@link LandClass#NO_DATA} or {@link #UNKNOWN}. */
  int rowOf(int value, RgbImage image, boolean isLossy) {
    int green = value >> 8 & 0xff;
    if (kind == Kind.COLORS) {
      return rowOfColor(LabelValues.colorOf(value, image.palette()), isLossy);
    }
    if (kind == Kind.BLACK_AND_WHITE) {
      return green < 128 ? 0 : 1;
    }
    if (LabelValues.distance(value, green * GREY) > (isLossy ? EDGE_ERROR / 2 : 0)) {
      throw new BadInputException(
          image.path(),
          Message.of(
              "has the colour " + ClassList.hexColor(value),
              ", and no label shows the colour of any class; give the right colours with ",
              Setting.CLASSES.to("FILE")));
    }
    int row = ids.indexOf(green);
    return row == UNKNOWN && green == LandClass.NO_DATA ? LandClass.NO_DATA : row;
  }

  private int rowOfColor(int color, boolean isLossy) {

    if (colors.equals(LabelReader.ISPRS_COLORS)) {
      return colors.indexOf(nearestCorner(color));
    }
    if (!isLossy) {
      return colors.indexOf(color);
    }
    return colors.stream()
        .filter(
            known ->
                known != LabelTable.NO_COLOR && LabelValues.distance(known, color) <= EDGE_ERROR)
        .min(Comparator.comparingInt(known -> LabelValues.distance(known, color)))
        .map(colors::indexOf)
        .orElse(UNKNOWN);
  }

  private static int nearestCorner(int color) {
    return (color >> 7 & GREY) * 0xff;
  }

  /** A value in words, such as "id 7" or "colour #9b9b9b". */
  String describe(int value, RgbImage image) {
    return kind == Kind.COLORS
        ? "colour " + ClassList.hexColor(LabelValues.colorOf(value, image.palette()))
        : "id " + (value >> 8 & 0xff);
  }
}
