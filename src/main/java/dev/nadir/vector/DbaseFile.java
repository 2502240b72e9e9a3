package dev.nadir.vector;

import dev.nadir.classes.LandClass;
import dev.nadir.files.OutputFile;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.CharBuffer;
import java.nio.charset.StandardCharsets;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;

/**
 * Writes a Shapefile's fields, as a dBASE III table in UTF-8. Every value is text of a fixed width.
 */
final class DbaseFile {
  private static final byte VERSION = 3;
  private static final int DESCRIPTOR_BYTES = 32;
  private static final int TYPE_OFFSET = 11;
  private static final int WIDTH_OFFSET = 16;
  private static final byte END_OF_DESCRIPTORS = 0x0d;
  private static final byte END_OF_FILE = 0x1a;
  private static final int MAX_TEXT_BYTES = 254;
  private static final int ID_WIDTH = 3;
  private static final int AREA_WIDTH = 24;
  private static final int AREA_DECIMALS = 6;

  /** {@code type} is N for a number, and C for text. */
  private record Field(String name, char type, int width, int decimals) {}

  private final OutputFile file;
  private final List<Field> fields;
  private final int recordBytes;
  private int count;

  DbaseFile(OutputFile file, List<LandClass> classes, boolean hasConfidence) {
    this.file = file;
    int nameBytes =
        classes.stream()
            .mapToInt(landClass -> landClass.name().getBytes(StandardCharsets.UTF_8).length)
            .reduce(1, Math::max);
    fields =
        List.of(
                new Field("class_id", 'N', ID_WIDTH, 0),
                new Field("class_name", 'C', Math.min(MAX_TEXT_BYTES, nameBytes), 0),
                new Field("area_m2", 'N', AREA_WIDTH, AREA_DECIMALS),
                new Field("confidence", 'N', "0.000".length(), 3))
            .subList(0, hasConfidence ? 4 : 3);
    recordBytes = 1 + fields.stream().mapToInt(Field::width).sum();
    file.append(header());
  }

  void add(Feature feature) {
    Double areaM2 = feature.areaM2();
    List<String> values =
        List.of(
            String.valueOf(feature.landClass().id()),
            feature.landClass().name(),
            areaM2 == null ? "" : String.format(Locale.ROOT, "%." + AREA_DECIMALS + "f", areaM2),
            feature.confidence() == null
                ? ""
                : String.format(Locale.ROOT, "%.3f", feature.confidence()));
    byte[] record = new byte[recordBytes];
    Arrays.fill(record, (byte) ' ');
    // The first byte would mark a deleted record.
    int start = 1;
    for (int i = 0; i < fields.size(); i++) {
      Field field = fields.get(i);
      int indent = field.type == 'N' ? Math.max(0, field.width - values.get(i).length()) : 0;
      // The encoder stops before a character that does not fit whole.
      StandardCharsets.UTF_8
          .newEncoder()
          .encode(
              CharBuffer.wrap(values.get(i)),
              ByteBuffer.wrap(record, start + indent, field.width - indent),
              /* endOfInput= */ true);
      start += field.width;
    }
    file.append(ByteBuffer.wrap(record));
    count++;
  }

  void finish() {
    file.append(ByteBuffer.wrap(new byte[] {END_OF_FILE}));
    file.rewriteStart(header());
  }

  private ByteBuffer header() {
    ByteBuffer header =
        ByteBuffer.allocate((fields.size() + 1) * DESCRIPTOR_BYTES + 1)
            .order(ByteOrder.LITTLE_ENDIAN);
    LocalDate today = LocalDate.now(ZoneOffset.UTC);
    header
        .put(VERSION)
        .put((byte) (today.getYear() - 1900))
        .put((byte) today.getMonthValue())
        .put((byte) today.getDayOfMonth());
    header.putInt(count).putShort((short) header.capacity()).putShort((short) recordBytes);
    for (int i = 0; i < fields.size(); i++) {
      Field field = fields.get(i);
      int start = (i + 1) * DESCRIPTOR_BYTES;
      header
          .put(start, field.name.getBytes(StandardCharsets.UTF_8))
          .put(start + TYPE_OFFSET, (byte) field.type);
      header
          .put(start + WIDTH_OFFSET, (byte) field.width)
          .put(start + WIDTH_OFFSET + 1, (byte) field.decimals);
    }
    return header.put(header.capacity() - 1, END_OF_DESCRIPTORS).clear();
  }
}
