package http_test

import (
	"io"
	"net/http"
	"testing"

	"example.com/weft"
	wefthttp "example.com/weft/ext/http"
	"example.com/weft/ext/internal/exttest"
)

func TestWhatIsSentAndReceived(t *testing.T) {
	s, other := serve(t), serve(t)
	s.HandleFunc("/latin", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/problem+json; charset=ISO-8859-1")
		w.Header()["Set-Cookie"] = []string{"a=1; Expires=Wed, 09 Apr 2031 00:00:00 GMT", "b=2"}
		_, _ = io.WriteString(w, "{\"title\": \"caf\xe9\"}")
	})
	exttest.Must(t, `const latin = await Http.fetch(self.base + '/latin');
		assert_eq(Http.text(latin), '{"title": "café"}');
		assert_eq(Http.parse(latin, new {}).title, 'café');
		assert_eq(latin.get('cookies'), ['a=1; Expires=Wed, 09 Apr 2031 00:00:00 GMT', 'b=2']);

		const echo = await Http.fetch(self.base + '/echo', query = map(('id', [1, 2]), ('n', null)));
		assert_eq(Http.parse(echo, new {}).query, 'id=1&id=2');

		const counts = [];
		for (const to in ['/echo', '`+other.URL+`/echo', '`+other.URL+`/redirect?to=' + self.base + '/echo']) {
			const answer = await Http.fetch(self.base + '/redirect', query = {'to': to}, headers = {'X-Count': 7});
			counts.push_back(Http.parse(answer, new {}).count);
		}
		assert_eq(counts, ['7', '', '']);

		assert_eq(Http.size(await Http.fetch(self.base + '/send?size=1024', max = 1KiB)), 1024bytes);
		const long = await Http.fetch(self.base + '/send?size=1025', max = 1024);
		assert(long.len() == 1 && long.get('error').contains('larger than max'));
		1`, s.granted(weft.AllowNet(other.URL+"/"))...)
	exttest.Fails(t, "Http.fetch('"+s.URL+"', max = 3s)", weft.ErrRuntime, "must be a size", wefthttp.Library())
}
