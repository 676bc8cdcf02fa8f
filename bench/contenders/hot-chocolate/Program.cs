// Hot Chocolate and Dapper as a .NET team would write them: default pooling, a DataLoader, and one EXEC a key.
using System.Diagnostics;
using System.Text;
using Microsoft.IdentityModel.Tokens;

var builder = WebApplication.CreateSlimBuilder(args);
builder.Logging.SetMinimumLevel(LogLevel.Error);
builder.WebHost.UseUrls("http://127.0.0.1:0");
builder.Services.AddSingleton(new Procedures(builder.Configuration["CONNECTION_STRING"]!));
builder.Services.AddAuthentication().AddJwtBearer(options =>
    options.TokenValidationParameters = new()
    {
        ValidIssuer = builder.Configuration["JWT_ISSUER"],
        ValidAudience = builder.Configuration["JWT_AUDIENCE"],
        IssuerSigningKey = new SymmetricSecurityKey(Encoding.UTF8.GetBytes(builder.Configuration["JWT_SECRET"]!)),
    });
builder.Services.AddGraphQLServer()
    .AddQueryType<Query>()
    .AddMutationType<Mutation>()
    .AddType<Customer>()
    .AddType(new AnyType("_Any"))
    .AddDataLoader<CustomerLoader>();

var app = builder.Build();
app.UseAuthentication();
app.MapGraphQL();
app.MapGet("/usage", () =>
{
    using var process = Process.GetCurrentProcess();
    return new { cpuMs = process.TotalProcessorTime.TotalMilliseconds, peakMb = process.PeakWorkingSet64 / 1048576.0 };
});
await app.StartAsync();
Console.WriteLine($"{app.Urls.First()}/graphql");
await app.WaitForShutdownAsync();
