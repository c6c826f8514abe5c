"""A matrix is drawn in its shape, and the expected picture stands beside the one that was sent."""

import base64
import io

import numpy as np
import pytest
from PIL import Image
from selenium.webdriver import ActionChains
from selenium.webdriver.common.by import By

from waves import repeated, save

PICTURE = np.random.default_rng(1).integers(0, 256, (4, 6, 3), np.uint8)
PICTURE[0, 0] = 255


@pytest.fixture
def capture(tmp_path):
    """The picture, sent row by row."""
    Image.fromarray(PICTURE).save(tmp_path / "meant.png")
    return save(tmp_path, repeated(PICTURE[..., [1, 0, 2]].tobytes(), 2))


def cells(element):
    data = base64.b64decode(element.get_attribute("src").partition(",")[2])
    pixels = np.asarray(Image.open(io.BytesIO(data)))
    cell = pixels.shape[1] // 6
    return pixels[cell // 2 :: cell, cell // 2 :: cell]


def test_expected_beside_sent(page, capture, tmp_path):
    options = ["--matrix", "6x4,serpentine", "--expect", str(tmp_path / "meant.png")]
    images = page(capture, *options).find_elements(By.CSS_SELECTOR, "#differences img")
    expected, sent, differing = images[:3]
    combed = PICTURE.copy()
    combed[1::2] = PICTURE[1::2, ::-1]
    assert (cells(expected) == PICTURE).all() and (cells(sent) == combed).all()
    assert (cells(differing) == 255).all(axis=(1, 2)).tolist() == [True, False, True, False]
    assert expected.location["y"] == sent.location["y"] and expected.size["width"] > 100


def test_a_capture_that_matches_has_no_such_pictures(page, capture, tmp_path):
    browser = page(capture, "--matrix", "6x4", "--expect", str(tmp_path / "meant.png"))
    assert browser.find_element(By.ID, "verdict").text.startswith("PASS")
    assert not browser.find_elements(By.ID, "differences")


@pytest.mark.parametrize(("matrix", "led"), [("6x4", 6), ("6x4,serpentine", 11)])
def test_the_player_has_the_shape_and_the_wiring(matrix, led, page, capture):
    browser = page(capture, "--matrix", matrix)
    canvas = browser.find_element(By.CSS_SELECTOR, "canvas.leds")
    pitch = canvas.size["width"] // 6
    assert canvas.size["height"] == 4 * pitch
    # The first LED of the second row. Offsets are from the middle.
    ActionChains(browser).move_to_element_with_offset(canvas, -2.5 * pitch, -0.5 * pitch).perform()
    red, green, blue = PICTURE.reshape(-1, 3)[led]
    assert f"LED {led}: #{red:02x}{green:02x}{blue:02x}" in browser.find_element(By.ID, "tip").text
    drawn = "return [...arguments[0].getContext('2d').getImageData(...arguments[1], 1, 1).data]"
    assert browser.execute_script(drawn, canvas, [pitch // 2, pitch * 3 // 2])[:3] == [
        red,
        green,
        blue,
    ]
