"""One small simulated print and one simulated display, in each format that we read."""

import io
import struct
from itertools import product

import numpy as np
import pytest

from iccgen.base.errors import InputError
from iccgen.charts.options import ChartOptions
from iccgen.charts.read import parse_chart
from iccgen.color.lab import xyz_to_lab

CODES = np.array(list(product((255, 128, 0), repeat=3)))
DEVICE = CODES / 255
IDS = tuple(f"A{n + 1}" for n in range(len(CODES)))

_INKS = np.array([[0.18, 0.26, 0.70], [0.39, 0.19, 0.20], [0.82, 0.85, 0.10]])
PRINT_XYZ = np.round([0.84, 0.875, 0.75] * np.prod(_INKS ** (1 - DEVICE[:, :, None]), axis=1), 6)
PRINT_LAB = xyz_to_lab(PRINT_XYZ)

_LIGHTS = np.array([[0.4124, 0.2126, 0.0193], [0.3576, 0.7152, 0.1192], [0.1805, 0.0722, 0.9505]])
DISPLAY_XYZ = np.round(0.999 * DEVICE**2.2 @ _LIGHTS + 0.001, 6)

BANDS = np.arange(380, 731, 10)


def print_spectra(bands=BANDS):
    absorbed = np.exp(-(((np.asarray(bands) - np.array([[630], [540], [440]])) / 55) ** 2))
    return 0.88 * np.exp(-2.5 * (1 - DEVICE) @ absorbed)


def rows(*blocks, separator=" ", ids=IDS):
    values = np.hstack(blocks).tolist()
    leads = [[name] for name in ids] or [[]] * len(values)
    lines = ([*lead, *(f"{v:.9g}" for v in row)] for lead, row in zip(leads, values, strict=True))
    return "".join(separator.join(line) + "\n" for line in lines)


def cgats(fields, *blocks, header="", title="CGATS.17", separator="\t", ids=IDS):
    return (
        f'{title}\nORIGINATOR{separator}"Müller & Co, Köln"\n{header}\n'
        f"NUMBER_OF_FIELDS{separator}{len(fields.split())}\n"
        f"BEGIN_DATA_FORMAT\n{separator.join(fields.split())}\nEND_DATA_FORMAT\n"
        f"NUMBER_OF_SETS{separator}{len(blocks[0])}\n"
        f"BEGIN_DATA\n{rows(*blocks, separator=separator, ids=ids)}END_DATA\n"
    )


def csv(header, *blocks, ids=()):
    return (f"{header}\n" if header else "") + rows(*blocks, separator=",", ids=ids)


def xlsx(**sheets):
    """Each sheet is given as CSV text."""
    import openpyxl

    def typed(cell):
        try:
            return float(cell)
        except ValueError:
            return cell or None

    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, text in sheets.items():
        sheet = book.create_sheet(title)
        for line in text.splitlines():
            sheet.append([typed(cell) for cell in line.split(",")])
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def element(name, children, values, attributes=""):
    inner = "".join(f"<cc:{c}>{v:.9g}</cc:{c}>" for c, v in zip(children, values, strict=True))
    return f"<cc:{name} {attributes}>{inner}</cc:{name}>"


def cxf3(objects, specifications=""):
    """`objects` maps each ObjectType to the content of its objects."""
    lines = [
        f'<cc:Object ObjectType="{role}" Name="{role}{n}">{content}</cc:Object>\n'
        for role, contents in objects.items()
        for n, content in enumerate(contents, 1)
    ]
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<cc:CxF xmlns:cc="http://colorexchangeformat.com/CxF3-core">\n'
        "<cc:FileInformation><cc:Creator>Müller</cc:Creator></cc:FileInformation>\n"
        f"<cc:Resources><cc:ObjectCollection>\n{''.join(lines)}</cc:ObjectCollection>\n"
        f"<cc:ColorSpecificationCollection>{specifications}</cc:ColorSpecificationCollection>\n"
        "</cc:Resources></cc:CxF>\n"
    )


def profile(device_class="prtr", space="RGB ", **tags):
    """The least that holds tags."""
    offset, table, body = 132 + 12 * len(tags), b"", b""
    for name, content in tags.items():
        table += struct.pack(">4sII", name.ljust(4).encode(), offset + len(body), len(content))
        body += content + bytes(-len(content) % 4)
    header = (
        struct.pack(">I4x4s", offset + len(body), b"\2\x40") + f"{device_class}{space}Lab ".encode()
    )
    return (
        (header.ljust(36, b"\0") + b"acsp").ljust(128, b"\0")
        + struct.pack(">I", len(tags))
        + table
        + body
    )


def text_tag(text):
    return b"text\0\0\0\0" + text.encode() + b"\0"


RGB_XYZ = "SAMPLE_ID RGB_R RGB_G RGB_B XYZ_X XYZ_Y XYZ_Z"
RGB_LAB = "SAMPLE_ID RGB_R RGB_G RGB_B LAB_L LAB_A LAB_B"
TI3 = cgats(
    RGB_XYZ,
    100 * DEVICE,
    100 * PRINT_XYZ,
    title="CTI3",
    header='DEVICE_CLASS "OUTPUT"',
    separator=" ",
)
DISPLAY_TI3 = cgats(
    RGB_XYZ,
    100 * DEVICE,
    100 * DISPLAY_XYZ,
    title="CTI3",
    header='DEVICE_CLASS "DISPLAY"\nLUMINANCE_XYZ_CDM2 "114 120 131"',
    separator=" ",
) + cgats(
    "RGB_I RGB_R RGB_G RGB_B",
    np.outer([0, 0.5, 1], [1, 1, 0.9, 0.8]),
    title="CAL",
    separator=" ",
    ids=(),
)
CGATS = cgats(RGB_LAB, CODES, PRINT_LAB)
CSV = csv("id,R,G,B,X,Y,Z", CODES, 100 * PRINT_XYZ, ids=IDS)
TARGETS = [element("ColorRGB", "RGB", row) for row in CODES]
LABS = [element("ColorCIELab", "LAB", row) for row in PRINT_LAB]
CXF = cxf3({"M1_Measurement": LABS, "Target": TARGETS})


def read(content, **options):
    data = content.encode() if isinstance(content, str) else content
    return parse_chart(data, "chart", ChartOptions(**options))


def assert_print(chart):
    assert (chart.kind, chart.space) == ("printer", "RGB")
    np.testing.assert_allclose(chart.device, DEVICE, atol=1e-7)
    np.testing.assert_allclose(chart.xyz, PRINT_XYZ, atol=1e-7)


def assert_refused(content, pattern, **options):
    with pytest.raises(InputError, match=pattern):
        read(content, **options)


def noted(chart, words):
    return any(words in note for note in chart.notes)
