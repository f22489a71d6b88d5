import lithofield as lf


def test_a_result_shows_itself_briefly():
    samples = lf.examples.samples()
    results = [lf.fit_model(lf.examples.data()), lf.fit_kriging(samples, lf.parse_model("spherical(600)"))]
    assert all(len(repr(result)) < 2000 for result in results)
