package dev.nadir.eval;

import dev.nadir.BadInputException;
import dev.nadir.LandClass;
import dev.nadir.model.ClassList;
import dev.nadir.raster.Picture;
import dev.nadir.raster.Reading;
import java.nio.file.Path;
import java.util.List;

/**
 * Reads label images that hold ids or colours. Values that belong to no class mean "unlabelled".
 *
 * <p>A palette image can be meant either way, and one that is all unlabelled looks like neither. So
 * the choice is made once for a set of files: they hold colours if any of them shows a class's
 * label colour.
 */
public final class LabelReader {
  private static final int GREY = 0x010101;

  private final int classCount;
  private final List<Integer> colors;

  private LabelReader(int classCount, List<Integer> colors) {
    this.classCount = classCount;
    this.colors = colors;
  }

  /** A reader for {@code files}. */
  public static LabelReader of(List<Path> files, ClassList classes) {
    // A colour such as black is also the grey of an id, so it proves nothing.
    int[] telling =
        classes.labelColors().stream()
            .mapToInt(Integer::intValue)
            .filter(color -> color % GREY != 0 || color / GREY >= classes.size())
            .filter(color -> color != 0xffffff || classes.size() == 2)
            .toArray();
    boolean colored =
        telling.length > 0
            && files.stream().anyMatch(file -> shows(Picture.read(file, Reading.VALUES), telling));
    return new LabelReader(classes.size(), colored ? classes.labelColors() : List.of());
  }

  private static boolean shows(Picture picture, int[] wanted) {
    for (int pixel = 0; pixel < picture.holes().length; pixel++) {
      int color = color(picture, pixel);
      for (int candidate : wanted) {
        if (color == candidate && picture.holes()[pixel] == 0) {
          return true;
        }
      }
    }
    return false;
  }

  /** Reads one of the files. */
  public Labels read(Path file) {
    Picture picture = Picture.read(file, Reading.VALUES);
    byte[] ids = picture.holes();
    int previous = -1;
    byte id = 0;
    for (int pixel = 0; pixel < ids.length; pixel++) {
      int value = colors.isEmpty() ? picture.rgb(pixel) : color(picture, pixel);
      if (value != previous) {
        previous = value;
        id = (byte) (colors.isEmpty() ? idOfGrey(file, value) : colors.indexOf(value));
      }
      ids[pixel] |= id;
    }
    return new Labels(file, picture.width(), picture.height(), ids);
  }

  private int idOfGrey(Path file, int rgb) {
    if (rgb % GREY != 0) {
      throw new BadInputException(
          file,
          "has the colour "
              + ClassList.hex(rgb)
              + ", and no label shows the colour of any class; give the right colours with"
              + " --classes FILE");
    }
    return rgb / GREY < classCount ? rgb / GREY : LandClass.NO_DATA;
  }

  private static int color(Picture picture, int pixel) {
    int rgb = picture.rgb(pixel);
    return (rgb & 0xff) < picture.palette().size() ? picture.palette().get(rgb & 0xff) : rgb;
  }
}
