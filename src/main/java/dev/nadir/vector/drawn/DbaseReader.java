package dev.nadir.vector.drawn;

import dev.nadir.BadInputException;
import dev.nadir.files.InputFile;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;

/** Reads the dBASE table (.dbf) that holds a Shapefile's fields. */
final class DbaseReader {
  private static final int DESCRIPTOR_BYTES = 32;
  private static final int NAME_BYTES = 11;
  private static final int WIDTH_OFFSET = 16;
  private static final byte END_OF_DESCRIPTORS = 0x0d;
  private static final byte DELETED = '*';

  private final ByteBuffer bytes;
  private final Optional<Charset> charset;

  private record Field(String name, int offset, int width) {}

  private DbaseReader(Path file, Optional<Path> codePageFile) {
    bytes =
        ByteBuffer.wrap(InputFile.bytes(file, Drawing.MAX_BYTES)).order(ByteOrder.LITTLE_ENDIAN);
    charset = codePageFile.map(InputFile::text).flatMap(DbaseReader::charsetNamed);
  }

  /** Each record's values by their field's name, and nothing for a record that was deleted. */
  static List<Optional<Map<String, String>>> read(Path file, Optional<Path> codePageFile) {
    try {
      return new DbaseReader(file, codePageFile).readRecords();
    } catch (IndexOutOfBoundsException e) {
      throw new BadInputException(file, "is damaged or cut short", e);
    }
  }

  /** A .cpg holds a name such as "UTF-8", or a number such as "1252" or "88591". */
  private static Optional<Charset> charsetNamed(String text) {
    String name =
        text.strip()
            .replaceFirst("^(?:ANSI )?(\\d{3,4})$", "cp$1")
            .replaceFirst("^8859-?", "ISO-8859-");
    return name.matches("[A-Za-z][\\w-]*") && Charset.isSupported(name)
        ? Optional.of(Charset.forName(name))
        : Optional.empty();
  }

  private List<Optional<Map<String, String>>> readRecords() {
    int count = bytes.getInt(4);
    int headerBytes = bytes.getChar(8);
    int recordBytes = bytes.getChar(10);
    Objects.checkIndex(count, (bytes.limit() - headerBytes) / Math.max(1, recordBytes) + 1);
    List<Field> fields = new ArrayList<>();
    int offset = 1;
    for (int at = DESCRIPTOR_BYTES;
        at + DESCRIPTOR_BYTES <= headerBytes && bytes.get(at) != END_OF_DESCRIPTORS;
        at += DESCRIPTOR_BYTES) {
      int width = bytes.get(at + WIDTH_OFFSET) & 0xff;
      fields.add(new Field(text(at, NAME_BYTES), offset, width));
      offset += width;
    }
    Objects.checkIndex(offset, recordBytes + 1);
    return IntStream.range(0, count)
        .mapToObj(record -> readRecord(headerBytes + record * recordBytes, fields))
        .toList();
  }

  private Optional<Map<String, String>> readRecord(int start, List<Field> fields) {
    Map<String, String> values = new LinkedHashMap<>();
    // A number that is missing is written as stars.
    fields.forEach(
        field ->
            values.put(
                field.name, text(start + field.offset, field.width).replaceFirst("^\\*+$", "")));
    return bytes.get(start) == DELETED ? Optional.empty() : Optional.of(values);
  }

  private String text(int start, int width) {
    int length = 0;
    while (length < width && bytes.get(start + length) != 0) {
      length++;
    }
    byte[] stored = Arrays.copyOfRange(bytes.array(), start, start + length);
    return charset
        .map(known -> new String(stored, known))
        .or(() -> InputFile.decode(stored))
        .orElse("")
        .strip();
  }
}
