"""The least that a sigrok decoder can do: wait for each bit's edges and put one annotation."""

import sigrokdecode as srd


class Decoder(srd.Decoder):
    api_version = 3
    id = name = longname = desc = "minimal"
    license = "mit"
    inputs, outputs, tags = ["logic"], [], ["Debug"]
    channels = ({"id": "din", "name": "DIN", "desc": "Data"},)
    annotations = (("bit", "Bit"),)

    def reset(self) -> None:
        pass

    def start(self) -> None:
        self.output = self.register(srd.OUTPUT_ANN)

    def decode(self) -> None:
        rise, fall, annotation = {0: "r"}, {0: "f"}, [0, ["0"]]
        while True:
            self.wait(rise)
            start = self.samplenum
            self.wait(fall)
            self.put(start, self.samplenum, self.output, annotation)
